// Redraws a stream's plot whenever the page has fetched new scans.

import { refresh } from "./plots.js";

const plot = document.querySelector(".plot");
let behind = false;

function catchUp() {
  if (!behind || plot.getAttribute("aria-busy") === "true") return;
  behind = false;
  refresh(plot);
}

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id !== "progress") return;
  behind = true;
  catchUp();
});
setInterval(catchUp, 1000);
