// A click on a heading of <table data-sortable> sorts its rows. A second click reverses them.

const collator = new Intl.Collator("en", { numeric: true });
const numberIn = (cell) => parseFloat(cell.textContent.replaceAll(",", "").replace("−", "-"));

function sort(heading) {
  const isNumeric = heading.classList.contains("num");
  const present = heading.getAttribute("aria-sort");
  // The largest numbers are the ones worth a look.
  const descending = present ? present === "ascending" : isNumeric;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");

  const body = heading.closest("table").tBodies[0];
  const sign = descending ? -1 : 1;
  const inOrder = isNumeric
    ? (a, b) => isNaN(numberIn(a)) - isNaN(numberIn(b)) || sign * (numberIn(a) - numberIn(b))
    : (a, b) => sign * collator.compare(a.textContent.trim(), b.textContent.trim());
  const cells = [...body.rows].map((row) => row.cells[heading.cellIndex]);
  body.append(...cells.sort(inOrder).map((cell) => cell.parentElement));
}

for (const heading of document.querySelectorAll("table[data-sortable] thead th:not(:empty)")) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "sort" });
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sort(heading));
  heading.append(button);
}
