
const ROWS_SHOWN = 12; // As in the style for `.folded`.
const byName = new Intl.Collator("en", { numeric: true }).compare;

function figureIn(text) {
  const found = /^(1 in |1 - |about )?(-?\d[\d,]*\.?\d*(?:e-?\d+)?)(?![\w-])/.exec(text);
  const value = found ? Number(found[2].replaceAll(",", "")) : NaN;
  return found?.[1] === "1 in " ? 1 / value : found?.[1] === "1 - " ? 1 - value : value;
}

function sortBy(table, heading) {
  const way = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", way > 0 ? "ascending" : "descending");
  const rows = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent.trim();
    return { row, text, figure: figureIn(text) };
  });
  rows.sort((a, b) => isNaN(a.figure) - isNaN(b.figure) || way * (a.figure - b.figure || byName(a.text, b.text)));
  table.tBodies[0].append(...rows.map(({ row }) => row));
}

function offerSorting(table) {
  if (!table.tHead) table.createTHead().insertRow().append(...[...table.rows[1].cells].map(() => document.createElement("th")));
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.title = "Sort";
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sortBy(table, heading));
    heading.append(button);
  }
}

function fold(table, hidden) {
  const button = Object.assign(document.createElement("button"), { className: "more" });
  const toggle = () => {
    const folded = table.classList.toggle("folded");
    button.textContent = folded ? `... and ${hidden.toLocaleString("en")} more` : "show fewer";
    button.setAttribute("aria-expanded", !folded);
  };
  button.addEventListener("click", toggle);
  table.after(button);
  toggle();
}

for (const table of document.querySelectorAll("table")) {
  const count = table.tBodies[0].rows.length;
  if (table.closest(".first-page")) continue;
  if (count > (table.tHead ? 1 : 4) && table.rows[0].cells.length > 1) offerSorting(table);
  if (count > ROWS_SHOWN + 2 && !table.classList.contains("whole")) fold(table, count - ROWS_SHOWN);
}
