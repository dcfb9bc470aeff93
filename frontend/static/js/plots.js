// Draws every {% plot %}. plotly.js is large, so it is fetched only by pages that have one.
// After each drawing the element fires "plot:drawn"; `element.on("plotly_…")` is available from then on.
// Tiles are only sketched at first. They become plotly's figures when the pointer reaches one of them.

import { sketch } from "./plot-sketch.js";
import { darkScheme, themed } from "./plot-theme.js";

let plotlyLoaded;
let tilesAreLive = false;
const latestRequest = new WeakMap();
const latestFigure = new WeakMap();

export function loadPlotly() {
  plotlyLoaded ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: document.body.dataset.plotly });
    script.addEventListener("load", () => resolve(window.Plotly));
    script.addEventListener("error", reject);
    document.head.append(script);
  });
  return plotlyLoaded;
}

/** Fetch the element's figure again. `parameters` are added to those of its controls. */
export async function refresh(element, parameters = {}) {
  const request = Symbol();
  latestRequest.set(element, request);
  element.setAttribute("aria-busy", "true");
  if (!element.closest(".multiples")) loadPlotly();
  const figure = await figureOf(element, parameters);
  if (latestRequest.get(element) !== request) return;
  await draw(element, figure);
  element.setAttribute("aria-busy", "false");
}

export async function draw(element, figure) {
  latestFigure.set(element, figure);
  if (figure.message) {
    window.Plotly?.purge(element);
    const message = Object.assign(document.createElement("div"), { className: "plot-message" });
    message.textContent = figure.message;
    element.replaceChildren(message);
    return;
  }
  element.dataset.height ??= parseInt(element.style.minHeight);
  if (figure.tile && !tilesAreLive) return drawSketch(element, figure);
  const Plotly = await loadPlotly();
  if (latestFigure.get(element) !== figure) return;
  element.querySelector(".plot-message, .sketch")?.remove();
  const aspect = figure.layout.meta?.aspect;
  element.classList.toggle("map", Boolean(aspect));
  const wanted = figure.layout.height ?? Number(element.dataset.height);
  const height = aspect ? Math.min(wanted, element.clientWidth / aspect) : wanted;
  element.style.minHeight = element.style.height = `${height}px`;
  // A finger should scroll the page, until a tool is chosen from the plot's own bar.
  const touch = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
  const { data, layout } = themed(figure);
  await Plotly.react(element, data, { ...layout, ...touch, height, autosize: true }, {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["autoScale2d", "zoomIn2d", "zoomOut2d", ...(figure.selectable ? [] : ["select2d", "lasso2d"])],
    toImageButtonOptions: { filename: element.dataset.name || "figure", scale: 2 },
    ...figure.config,
  });
  element.dispatchEvent(new CustomEvent("plot:drawn", { bubbles: true, detail: figure }));
}

function drawSketch(element, figure) {
  const shown = themed(figure);
  element.replaceChildren(sketch(shown, element.clientWidth, Number(element.dataset.height)));
  element.data = shown.data;
  element.onpointerenter = () => enliven(element);
}

const sketched = () => [...document.querySelectorAll(".plot:has(> .sketch)")];

/** All tiles, since they zoom together: first the one that is pointed at, and with pauses for the browser. */
async function enliven(first) {
  if (tilesAreLive) return;
  tilesAreLive = true;
  for (const element of new Set([first, ...sketched()])) {
    await draw(element, latestFigure.get(element));
    await new Promise((resume) => setTimeout(resume));
  }
}

async function figureOf(element, parameters) {
  if (element.dataset.figure) return JSON.parse(element.dataset.figure);
  const url = new URL(element.dataset.url, location.href);
  const controls = document.getElementById(element.dataset.controls);
  for (const [name, value] of controls ? new FormData(controls) : []) url.searchParams.append(name, value);
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  try {
    const response = await fetch(url);
    return response.ok ? await response.json() : { message: `This figure is not available (${response.status}).` };
  } catch {
    return { message: "This figure could not be fetched. Reload the page to try again." };
  }
}

function drawNew() {
  for (const element of document.querySelectorAll(".plot:not([aria-busy])")) refresh(element);
}

document.addEventListener("change", ({ target }) => {
  const controls = target.form?.getAttribute("id");
  if (!controls) return;
  for (const element of document.querySelectorAll(".plot")) {
    if (element.dataset.controls === controls) refresh(element);
  }
});
darkScheme.addEventListener("change", () => {
  for (const element of document.querySelectorAll(".plot")) {
    if (latestFigure.has(element)) draw(element, latestFigure.get(element));
  }
});
addEventListener("resize", () => sketched().forEach((element) => drawSketch(element, latestFigure.get(element))));
document.addEventListener("htmx:afterSettle", drawNew);
drawNew();
