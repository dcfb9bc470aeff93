// Row selection: a tick in the heading for the whole page, shift-click for a range, and the count beside the actions.

const rows = () => [...document.querySelectorAll("tbody .pick input")];
let anchor;

function show() {
  const form = document.getElementById("bulk");
  if (!form) return;
  const ticked = rows().filter((box) => box.checked).length;
  const heading = document.querySelector("thead .pick input");
  heading.checked = ticked === rows().length;
  heading.indeterminate = ticked > 0 && !heading.checked;
  const everything = form.elements.all;
  if (everything && !heading.checked) everything.checked = false;
  const count = everything?.checked ? Number(everything.value) : ticked;
  form.querySelector("output").textContent = count ? `${count.toLocaleString("en")} selected` : "";
  for (const button of form.querySelectorAll("button.button")) button.disabled = !count;
}

document.addEventListener("click", ({ target, shiftKey }) => {
  if (target.matches("thead .pick input, #bulk [name=all]")) {
    for (const box of rows()) box.checked = target.checked;
  } else if (target.matches("tbody .pick input")) {
    const ends = [rows().indexOf(anchor), rows().indexOf(target)].sort((a, b) => a - b);
    if (shiftKey && ends[0] >= 0) for (const box of rows().slice(ends[0], ends[1] + 1)) box.checked = target.checked;
    anchor = target;
  } else return;
  show();
});
document.addEventListener("htmx:afterSettle", show);
window.addEventListener("pageshow", show);
show();
