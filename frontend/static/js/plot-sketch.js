// A figure over time as plain SVG. A page of many small plots thus need not wait seconds for plotly.js.

const MINUTE_MS = 60_000;
const TIME_STEPS_MS = [5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => minutes * MINUTE_MS);
const TICK_SPACING = { x: 55, y: 36 };
const PADDING = 0.06;

const milliseconds = (text) => Date.parse(`${text}Z`);

/** It knows lines, bands, markers and vertical marks, which is all that a tile has. */
export function sketch({ data, layout }, width, height) {
  const { font, xaxis: axis } = layout.template.layout;
  const { l: left, r, t: top, b } = layout.margin;
  const [right, bottom] = [width - r, height - b];
  const [start, end] = layout.xaxis.range.map(milliseconds);
  const [low, high] = valueRange(data);
  const x = (time) => (left + ((right - left) * (time - start)) / (end - start)).toFixed(1);
  const y = (value) => (bottom - ((bottom - top) * (value - low)) / (high - low)).toFixed(1);

  const title = layout.yaxis.title.text;
  const svg = node("svg", { class: "sketch", width, height, role: "img", "aria-label": title, fill: font.color, "font-size": font.size });
  const rule = (d, stroke, more) => node("path", { d, stroke, fill: "none", ...more });
  const timeStep = TIME_STEPS_MS.find((step) => ((right - left) * step) / (end - start) > TICK_SPACING.x) ?? TIME_STEPS_MS.at(-1);
  for (const time of multiples(timeStep, start, end)) {
    const text = new Date(time).toISOString().slice(11, 16);
    svg.append(rule(`M${x(time)} ${top}V${bottom}`, axis.gridcolor), node("text", { x: x(time), y: bottom + 14, "text-anchor": "middle" }, text));
  }
  for (const value of multiples(roundStep(((high - low) * TICK_SPACING.y) / (bottom - top)), low, high)) {
    const text = String(Number(value.toPrecision(8))).replace("-", "−");
    svg.append(rule(`M${left} ${y(value)}H${right}`, axis.gridcolor), node("text", { x: left - 2, y: y(value), dy: 4, "text-anchor": "end" }, text));
  }
  svg.append(rule(`M${left} ${top}V${bottom}H${right}`, axis.linecolor));
  svg.append(node("text", { transform: `translate(10 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, title));

  const area = node("svg", { x: left, width: right - left, height, viewBox: `${left} 0 ${right - left} ${height}` });
  for (const trace of data) {
    const places = trace.y.map((value, i) => (value === null ? "" : `${x(milliseconds(trace.x[i]))} ${y(value)}`));
    const dots = trace.mode === "markers";
    // A stroke of no length with round ends is a dot.
    const d = places.map((place, i) => place && (dots || !places[i - 1] ? `M${place}h0` : `L${place}`)).join("");
    const { color, size = trace.line?.width } = dots ? trace.marker : trace.line;
    area.append(trace.fill ? node("path", { d, fill: trace.fillcolor }) : rule(d, color, { "stroke-width": size, "stroke-linecap": "round", "stroke-linejoin": "round" }));
  }
  for (const mark of layout.shapes ?? []) {
    area.append(rule(`M${x(milliseconds(mark.x0))} ${top}V${bottom}`, mark.line.color, { "stroke-dasharray": 3 }));
  }
  svg.append(area);
  return svg;
}

function valueRange(data) {
  const values = data.flatMap((trace) => trace.y).filter((value) => value !== null);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0] ?? 0));
  const margin = PADDING * (high - low) || 1;
  return [low - margin, high + margin];
}

/** The first of 1, 2, 5, 10, 20… that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

function node(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}
