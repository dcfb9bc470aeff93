// Turns a selection in the residual plot into a hand edit.

const plot = document.querySelector("#residuals .plot");
const view = document.getElementById("residual-view");
const form = document.getElementById("selection");
const count = document.getElementById("selection-count");
const hint = count.textContent;
let caveat = "";
const button = (kind) => form.querySelector(`[value=${kind}]`);

function select(points) {
  const station = view.elements.station.value;
  form.elements.observations.value = points.map((point) => point.customdata).join(",");
  form.elements.station.value = station;
  const inTime = view.elements.by.value === "time";
  form.elements.epoch.value = inTime ? (points.map((point) => point.data.x[point.pointIndex]).sort()[0] ?? "") : "";
  form.elements.next.value = `${location.pathname}?${new URLSearchParams(new FormData(view))}`;
  count.textContent = points.length ? `${points.length.toLocaleString("en")} selected${caveat}` : hint;
  button("reject").disabled = button("restore").disabled = !points.length;
  button("add_break").disabled = !(points.length && station && inTime);
}

plot.addEventListener("plot:drawn", ({ detail }) => {
  caveat = detail.thinned ? ", of a sample. Choose a station to reach all." : "";
  select([]);
  plot.removeAllListeners("plotly_selected");
  plot.on("plotly_selected", (selection) => select(selection?.points ?? []));
  plot.removeAllListeners("plotly_deselect");
  plot.on("plotly_deselect", () => select([]));
});
view.addEventListener("change", () => select([]));
