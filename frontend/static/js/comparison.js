// A comparison's page. The address holds the whole view; every change fetches what depends on it.

import { loadPlotly, refresh } from "./plots.js";

const form = document.getElementById("view");
const seriesPlot = document.getElementById("series-plot")?.querySelector(".plot");
const statistics = document.getElementById("statistics");
const overview = document.getElementById("overview");
let overviewUrl = "";
let marked = [];
let generation = 0;

/** The station and the time range, as ISO text in UTC. An empty end is that of the whole comparison. */
export function getView() {
  const { station = "", from = "", to = "" } = form ? parameters() : {};
  return { station, from, to };
}

export function setView({ station, from = "", to = "" }) {
  if (!form) return;
  if (station && station !== form.elements.station.value) {
    form.elements.station.value = station;
    form.elements.series.value = "";
  }
  form.elements.from.value = toSecond(from);
  form.elements.to.value = toSecond(to);
  return update();
}

/** Shade these time ranges, each a { station, from, to }, whenever their station is shown. */
export function markRanges(ranges) {
  marked = ranges;
  if (seriesPlot?.layout) shade();
}

function toSecond(time) {
  const text = String(time ?? "").replace(" ", "T").slice(0, 19);
  return text && text + "0000-01-01T00:00:00".slice(text.length);
}

function parameters() {
  return Object.fromEntries([...new FormData(form)].filter(([, value]) => value && value !== "0"));
}

async function shade() {
  const shapes = marked
    .filter(({ station, from, to }) => station === getView().station && from && to)
    .map(({ from, to }) => ({
      type: "rect", x0: toSecond(from), x1: toSecond(to), y0: 0, y1: 1, yref: "paper",
      layer: "below", fillcolor: "rgba(230,159,0,0.15)", line: { width: 0 },
    }));
  if (shapes.length || seriesPlot.layout.shapes?.length) (await loadPlotly()).relayout(seriesPlot, { shapes });
}

async function fetchOverview() {
  const { from, to, series, average_min, station, ...network } = parameters();
  const url = `${overview.dataset.url}?${new URLSearchParams(network.reference ? { station, ...network } : network)}`;
  if (overviewUrl === url) return;
  overviewUrl = url;
  overview.setAttribute("aria-busy", "true");
  const response = await fetch(url).catch(() => null);
  const html = response?.ok && !response.redirected ? await response.text() : null;
  if (overviewUrl !== url) return;
  if (html === null) overviewUrl = "";
  overview.innerHTML = html ?? "The overview could not be fetched. Reload the page to try again.";
  overview.setAttribute("aria-busy", "false");
  showCurrentStation();
}

function showStatistics(html) {
  const focused = statistics.contains(document.activeElement) && document.activeElement.id;
  statistics.innerHTML = html;
  if (focused) document.getElementById(focused)?.focus();
}

function showCurrentStation() {
  for (const tile of overview.querySelectorAll("[data-station]")) {
    tile.setAttribute("aria-pressed", tile.dataset.station === form.elements.station.value);
  }
}

async function update(byUser = true) {
  const mine = ++generation;
  const query = parameters();
  const search = `?${new URLSearchParams(query)}`;
  history.replaceState(null, "", search + location.hash);
  for (const link of document.querySelectorAll("a[data-keeps-view]")) link.search = search;
  document.getElementById("whole-span").disabled = !query.from && !query.to;
  seriesPlot.parentElement.dataset.station = query.station;
  showCurrentStation();
  document.dispatchEvent(new CustomEvent("comparison:view", { detail: { ...getView(), byUser } }));

  // The time plot and its statistics come first: they are what makes the page usable.
  await refresh(seriesPlot, query);
  if (mine !== generation) return;
  if (!seriesPlot.data) showStatistics("");
  await Promise.all([fetchOverview(), ...[...document.querySelectorAll("#spectra .plot")].map((plot) => refresh(plot, query))]);
}

/** Where the address names no station, the page opens on the one that most needs a look. */
async function openPage() {
  if ("openOnWorst" in form.dataset) {
    await fetchOverview();
    if (generation) return;
    form.elements.station.value = overview.querySelector("[data-worst]")?.dataset.station ?? form.elements.station.value;
  }
  update(false);
}

function zoomed(change) {
  const range = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
  if (change["xaxis.autorange"]) setView({});
  else if (range[0]) setView({ from: range[0], to: range[1] });
}

function chosen({ target }) {
  if (target.type === "radio") form.elements.reference.value = target.value;
  const boxes = [...statistics.querySelectorAll("[type=checkbox]")];
  const shown = boxes.filter((box) => box.checked).map((box) => box.value);
  form.elements.series.value = shown.length < boxes.length ? shown.join(",") : "";
  update();
}

async function saveImage(event) {
  event.preventDefault();
  const { dataset } = event.currentTarget;
  const plot = document.querySelector(`.plot[data-name="${dataset.image}"]`);
  if (!plot.data) return;
  const filename = `${getView().station}-${dataset.image}`.replace(/[^\w-]/g, "_");
  (await loadPlotly()).downloadImage(plot, { format: dataset.format, filename, scale: 2 });
}

if (form) {
  form.addEventListener("change", ({ target }) => {
    if (target.name === "station") form.elements.series.value = "";
    update();
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  statistics.addEventListener("change", chosen);
  overview.addEventListener("click", ({ target }) => {
    const tile = target.closest("[data-station]");
    if (tile) setView({ ...getView(), station: tile.dataset.station });
  });
  document.getElementById("whole-span").addEventListener("click", () => setView({}));
  for (const button of document.querySelectorAll("[data-image]")) button.addEventListener("click", saveImage);
  seriesPlot.addEventListener("plot:drawn", ({ detail: figure }) => {
    showStatistics(figure.statistics);
    seriesPlot.removeListener("plotly_relayout", zoomed);
    seriesPlot.on("plotly_relayout", zoomed);
    shade();
  });
  openPage();
}
