// Figures arrive in colours for a light page. On a dark one, each colour is exchanged for its counterpart.

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

// The lightness that white and black become: those of the dark theme's cards and text.
const CARD = 0.125;
const TEXT = 0.95;
// Colours with less chroma are greys and tints: they serve as ink and paper, so they change places.
const GREY = 0.2;

/** A figure's traces and layout, in the colours that the system asks for. */
export function themed({ data, layout }) {
  if (!darkScheme.matches) return { data, layout };
  const card = getComputedStyle(document.documentElement).getPropertyValue("--surface").trim();
  return { data: recoloured(data), layout: { paper_bgcolor: card, plot_bgcolor: card, ...recoloured(layout) } };
}

function recoloured(value, isColour = false) {
  if (typeof value === "string") return isColour ? counterpart(value) : value;
  if (Array.isArray(value)) {
    const holdsData = !isColour && (typeof value[0] !== "object" || value[0] === null || Array.isArray(value[0]));
    return holdsData ? value : value.map((item) => recoloured(item, isColour));
  }
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, recoloured(item, /color/.test(key))]));
}

const known = new Map();

function counterpart(colour) {
  if (!known.has(colour)) known.set(colour, forDarkPage(colour));
  return known.get(colour);
}

function forDarkPage(colour) {
  const [red, green, blue, opacity = 1] = channels(colour);
  if (blue === undefined) return colour;
  const rgb = [red, green, blue].map((channel) => channel / 255);
  const [most, least] = [Math.max(...rgb), Math.min(...rgb)];
  const lightness = (most + least) / 2;
  const isGrey = most - least < GREY;
  const wanted = isGrey ? TEXT - (TEXT - CARD) * lightness : Math.max(lightness, 0.55, 0.9 - lightness);
  // A grey is shifted, and a colour mixed with white, so that each keeps its hue.
  const mixed = rgb.map((c) => (isGrey ? c + wanted - lightness : c + ((1 - c) * (wanted - lightness)) / (1 - lightness)));
  return `rgba(${mixed.map((c) => Math.round(255 * Math.min(Math.max(c, 0), 1)))},${opacity})`;
}

function channels(colour) {
  if (colour.startsWith("rgb")) return colour.match(/[\d.]+/g).map(Number);
  const digits = colour.match(/^#([\da-f]{3}|[\da-f]{6})$/i)?.[1] ?? "";
  return (digits.match(digits.length === 3 ? /./g : /../g) ?? []).map((pair) => parseInt(pair.padEnd(2, pair), 16));
}
