"use strict";
const tip = document.getElementById("tip");
const NAMES_FIT_AT = 44; // Pixels between neighbours.
const MOST_NAMES = 600;
const MOST_LISTED = 40;

function shape(parent, tag, attributes) {
  const made = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

const counted = (count, word) => `${count.toLocaleString("en")} ${word}${count === 1 ? "" : "s"}`;

class Plan {
  constructor(figure) {
    this.figure = figure;
    this.svg = figure.querySelector(".plan svg");
    this.view = this.svg.viewBox.baseVal;
    this.whole = { x: 0, y: 0, width: this.view.width, height: this.view.height };
    this.status = figure.querySelector(".status");
    // The browser's own tooltip is slow to come, and would show beside this one.
    for (const title of this.svg.querySelectorAll("title")) {
      title.parentNode.dataset.tip = title.textContent;
      title.remove();
    }
    this.links = [...this.svg.querySelectorAll("[data-link]")];
    this.nodes = [...this.svg.querySelectorAll("[data-target], [data-node]")].map((element) => {
      const { x, y, width, height } = element.getBBox();
      const name = element.dataset.target ?? element.dataset.node;
      return { element, name, label: element.dataset.label ?? name, x: x + width / 2, y: y + height / 2, top: y };
    });
    this.layer = this.nodes[0]?.element.parentNode;
    if (this.layer) {
      this.pitch = Number(this.svg.querySelector("[data-pitch]").dataset.pitch);
      this.names = shape(this.layer, "g", { class: "names" });
      this.rings = shape(this.layer, "g", {});
      this.offerChoosing();
      this.offerSearch(figure.querySelector("[type=search]"));
    }
    this.offerMoving();
    if (figure.querySelector(".slider")) this.offerSlider(figure.querySelector(".slider"));
    for (const tools of figure.querySelectorAll(".tools")) tools.hidden = false;
    addEventListener("beforeprint", () => this.reset());
  }

  reset() {
    this.show(this.whole);
    if (!this.layer) return;
    this.choose(null);
    this.rings.replaceChildren();
    this.rewind?.();
  }

  show(box) {
    Object.assign(this.view, box);
    if (this.layer) this.nameWhatIsNear();
  }

  zoom(factor, about = { x: this.view.x + this.view.width / 2, y: this.view.y + this.view.height / 2 }) {
    const { x, y, width, height } = this.view;
    if (width / factor >= this.whole.width * 0.99) return this.show(this.whole);
    if (width / factor < 60) return;
    const corner = { x: about.x - (about.x - x) / factor, y: about.y - (about.y - y) / factor };
    this.show({ ...corner, width: width / factor, height: height / factor });
  }

  nameWhatIsNear() {
    const toScreen = this.layer.getScreenCTM();
    const frame = this.svg.parentNode.getBoundingClientRect();
    const inSight = (node) => {
      const { x, y } = new DOMPoint(node.x, node.y).matrixTransform(toScreen);
      return x > frame.left && x < frame.right && y > frame.top && y < frame.bottom;
    };
    const close = this.view.width < this.whole.width && this.pitch * toScreen.a >= NAMES_FIT_AT;
    const near = close ? this.nodes.filter(inSight).slice(0, MOST_NAMES) : [];
    this.svg.classList.toggle("close-up", close);
    this.names.replaceChildren();
    const style = { "font-size": 12 / toScreen.a, "stroke-width": 3 / toScreen.a };
    for (const node of near) {
      shape(this.names, "text", { x: node.x, y: node.top - 3 / toScreen.a, ...style }).textContent = node.label;
    }
  }

  offerMoving() {
    const at = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    let held = null;
    this.svg.addEventListener("pointerdown", (event) => {
      held = at(event);
      this.dragged = 0;
    });
    this.svg.addEventListener("pointermove", (event) => {
      if (held && event.buttons && this.view.width < this.whole.width) {
        const now = at(event);
        this.dragged += Math.hypot(event.movementX, event.movementY);
        this.show({ x: this.view.x + held.x - now.x, y: this.view.y + held.y - now.y });
      }
      tip.textContent = (event.target.link ?? event.target).dataset.tip || "";
      tip.hidden = !tip.textContent;
      tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20) + "px";
      tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4) + "px";
    });
    this.svg.addEventListener("pointerleave", () => {
      held = null;
      tip.hidden = true;
    });
    this.svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, at(event));
    }, { passive: false });
    for (const button of this.figure.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoom(Number(button.dataset.zoom)));
    }
  }

  offerChoosing() {
    // A line is too thin to hit, so each gets a wide, unseen twin that lies under the nodes.
    const grips = shape(this.layer, "g", {});
    this.nodes[0].element.before(grips);
    for (const link of this.links) shape(grips, "polyline", { class: "grip", points: link.getAttribute("points") }).link = link;
    this.svg.addEventListener("click", ({ target }) => {
      const chosen = target.link ?? target.closest("[data-link], [data-loses]");
      if (!(this.dragged > 4)) this.choose(chosen?.classList.contains("chosen") ? null : chosen);
    });
  }

  choose(chosen) {
    const runs = (chosen?.dataset.loses || "").split(" ").filter(Boolean).map((run) => run.split("-").map(Number));
    const lost = [];
    for (const { element, label } of this.nodes) {
      const place = Number(element.dataset.place);
      if (element.classList.toggle("lost", runs.some(([first, last]) => first <= place && place <= last))) lost.push(label);
    }
    this.svg.querySelector(".chosen")?.classList.remove("chosen");
    this.svg.classList.toggle("choosing", chosen?.dataset.loses !== undefined);
    this.status.textContent = "";
    if (!chosen) return;
    chosen.classList.add("chosen");
    const name = chosen.dataset.tip.split("\n")[0];
    const { word } = this.figure.dataset;
    lost.sort(new Intl.Collator("en", { numeric: true }).compare);
    const listed = lost.slice(0, MOST_LISTED).join(", ") + (lost.length > MOST_LISTED ? ", ..." : "");
    if (chosen.dataset.loses === undefined) this.status.textContent = `${name}: ${chosen.dataset.unknown}.`;
    else if (lost.length) this.status.textContent = `If ${name} fails, it loses ${counted(lost.length, word)}: ${listed}`;
    else this.status.textContent = `If ${name} alone fails, no ${word} is lost.`;
  }

  offerSearch(box) {
    box.addEventListener("input", () => {
      const wanted = box.value.trim().toLowerCase();
      const matching = (test) => this.nodes.filter((node) => [node.name, node.label].some((name) => test(name.toLowerCase())));
      const exact = matching((name) => name === wanted);
      const found = !wanted ? [] : exact.length ? exact : matching((name) => name.includes(wanted));
      this.choose(null);
      this.rings.replaceChildren();
      for (const node of found.slice(0, MOST_NAMES)) {
        shape(this.rings, "circle", { class: "found", cx: node.x, cy: node.y, r: (node.y - node.top) * 1.3 + 4 });
      }
      this.show(this.whole);
      if (found.length === 1) this.centre(found[0]);
      if (found.length === 1) this.status.textContent = found[0].element.dataset.tip.replaceAll("\n", "; ");
      else if (wanted) this.status.textContent = found.length ? `${found.length} names match.` : "Nothing here has that name.";
    });
  }

  centre(node) {
    const toScreen = this.layer.getScreenCTM();
    const factor = (1.3 * NAMES_FIT_AT) / (this.pitch * toScreen.a);
    if (factor <= 1) return;
    const { x, y } = new DOMPoint(node.x, node.y).matrixTransform(this.svg.getScreenCTM().inverse().multiply(toScreen));
    const [width, height] = [this.whole.width / factor, this.whole.height / factor];
    this.show({ x: x - width / 2, y: y - height / 2, width, height });
  }

  offerSlider(tools) {
    const [slider, readout] = tools.children;
    const holes = [...this.svg.querySelectorAll("[data-fires]")];
    const lines = this.links.filter((link) => link.dataset.live).map((link) => [link, ...link.dataset.live.split(" ").map(Number)]);
    const times = [...holes.map((hole) => Number(hole.dataset.fires)), ...lines.map((line) => line[2])];
    const { word, linkWord } = this.figure.dataset;
    const showTime = () => {
      const now = Number(slider.value);
      for (const hole of holes) hole.dataset.state = hole.dataset.fires <= now ? "fired" : "waiting";
      for (const [line, start, end] of lines) line.dataset.state = end <= now ? "delivered" : start <= now ? "live" : "waiting";
      const count = (state) => this.svg.querySelectorAll(`[data-state=${state}]`).length;
      readout.textContent = `At ${now} ms: ${count("fired")} of ${counted(holes.length, word)} fired; ` +
        `${counted(count("live"), linkWord)} live (orange), ${count("delivered")} delivered (pale).`;
    };
    this.rewind = () => {
      slider.value = slider.max;
      for (const element of [...holes, ...this.links]) delete element.dataset.state;
      readout.textContent = `Slide to see which ${word}s have fired, and which ${linkWord}s are live.`;
    };
    Object.assign(slider, { min: 0, max: Math.ceil(times.reduce((a, b) => Math.max(a, b), 1)), step: 1 });
    slider.addEventListener("input", showTime);
    this.rewind();
  }
}

for (const figure of document.querySelectorAll(".drawing")) new Plan(figure);
