"use strict";
const tip = document.getElementById("tip");

for (const figure of document.querySelectorAll(".drawing")) {
  const svg = figure.querySelector("svg");
  const view = svg.viewBox.baseVal;
  const whole = { x: 0, y: 0, width: view.width, height: view.height };
  const inDrawing = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const fit = () => Object.assign(view, whole);

  function zoom(factor, about = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
    if (view.width / factor >= whole.width) return fit();
    if (view.width / factor < 60) return;
    view.x = about.x - (about.x - view.x) / factor;
    view.y = about.y - (about.y - view.y) / factor;
    view.width /= factor;
    view.height /= factor;
  }

  // The browser's own tooltip is slow to come, and would show beside this one.
  for (const title of svg.querySelectorAll("title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }

  let held = null;
  svg.addEventListener("pointerdown", (event) => { held = inDrawing(event); });
  svg.addEventListener("pointermove", (event) => {
    if (held && event.buttons && view.width < whole.width) {
      const now = inDrawing(event);
      view.x += held.x - now.x;
      view.y += held.y - now.y;
    }
    tip.textContent = event.target.dataset.tip || "";
    tip.hidden = !tip.textContent;
    tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20) + "px";
    tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4) + "px";
  });
  svg.addEventListener("pointerleave", () => { held = null; tip.hidden = true; });
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, inDrawing(event));
  }, { passive: false });
  for (const button of figure.querySelectorAll("button")) {
    button.addEventListener("click", () => zoom(Number(button.dataset.zoom)));
  }
  addEventListener("beforeprint", fit);
  figure.querySelector(".tools").hidden = false;
}
