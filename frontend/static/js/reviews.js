// Ties a comparison's discussion to its time plot: pins are taken from the plot and drawn into it.

import { getView, markRanges, setView } from "./comparison.js";

const byId = (id) => document.getElementById(id);
const edited = (field) => field.dispatchEvent(new Event("input", { bubbles: true }));

function pinToView() {
  if (!byId("pinned")?.checked) return;
  const { station, from, to } = getView();
  byId("pin-station").value = station;
  byId("pin-start").value = from;
  byId("pin-end").value = to;
  edited(byId("pin-end"));
}

function showLinkedComment() {
  const target = byId(location.hash.slice(1));
  if (!target?.closest("#review, #discussion")) return;
  target.closest(".thread")?.setAttribute("open", "");
  target.classList.add("linked");
  target.scrollIntoView({ block: target.matches(".comment") ? "center" : "nearest" });
}

// A pin follows the plot, but the view that a page opens with must not replace the times of a draft.
document.addEventListener("comparison:view", ({ detail }) => detail.byUser && pinToView());

document.addEventListener("htmx:afterSettle", ({ target, detail }) => {
  if (target.id !== "discussion") return;
  markRanges([...target.querySelectorAll(".thread:not(.resolved) [data-pin]")].map(({ dataset }) => ({ ...dataset })));
  if (detail.requestConfig.verb === "get") showLinkedComment();
  document.querySelector("[data-refusal]")?.scrollIntoView({ block: "nearest" });
});

document.addEventListener("change", ({ target }) => {
  if (!target.closest("#new-comment")) return;
  byId("pin").hidden = byId("pin").disabled = !byId("pinned").checked;
  if (target.id === "pinned") pinToView();
});

document.addEventListener("click", (event) => {
  const pin = event.target.closest("[data-pin]");
  if (!pin || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  setView({ ...pin.dataset });
  byId("series-plot")?.scrollIntoView({ block: "center", behavior: "smooth" });
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-mention]")) return;
  const text = target.form.elements.text;
  const space = /\S$/.test(text.value.slice(0, text.selectionStart)) ? " " : "";
  text.setRangeText(`${space}${target.textContent} `, text.selectionStart, text.selectionEnd, "end");
  text.focus();
  edited(text);
});
