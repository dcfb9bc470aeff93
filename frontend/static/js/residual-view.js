// The address keeps the residual plot's choices, and the other tabs follow its station.

const view = document.getElementById("residual-view");

view.addEventListener("change", () => {
  const address = new URL(location.href);
  for (const [name, value] of new FormData(view)) address.searchParams.set(name, value);
  history.replaceState(null, "", address);
  for (const tab of document.querySelectorAll(".tabs a")) {
    const target = new URL(tab.href);
    target.searchParams.set("station", view.elements.station.value);
    tab.href = target;
  }
});

const baselines = JSON.parse(document.getElementById("baselines").textContent);

/** From a view of more than one baseline, it goes to the first or the last, of the station if one is chosen. */
function step(by) {
  const { station, other_station: other } = view.elements;
  const chosen = [station.value, other.value].filter(Boolean);
  const shown = baselines.filter((pair) => chosen.every((name) => pair.includes(name)));
  const isOne = new Set(chosen).size === 2 && shown.length;
  const wanted = isOne ? baselines.at((baselines.indexOf(shown[0]) + by) % baselines.length) : shown.at(by > 0 ? 0 : -1);
  const pair = wanted ?? baselines[0];
  [station.value, other.value] = pair[1] === station.value ? [pair[1], pair[0]] : pair;
  station.dispatchEvent(new Event("change", { bubbles: true }));
}

for (const button of document.querySelectorAll("[data-step]")) {
  button.addEventListener("click", () => step(Number(button.dataset.step)));
}
document.addEventListener("keydown", (event) => {
  const by = { n: 1, p: -1 }[event.key.toLowerCase()];
  if (!by || event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, textarea, select")) return;
  step(by);
});
