// Elements and numbers. Users' words only ever become text nodes.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** A user's words, isolated so that right-to-left text does not reorder its neighbours. */
export const typed = (text) => html("bdi", {}, text);

export function themeColor(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

const RULER = document.createElement("canvas").getContext("2d");

/** The width of a small label. */
export function textWidth(text) {
  RULER.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  return RULER.measureText(text).width;
}

/** Writes the `name` of each of `named` below or above it, if that hides none of the `marks`. */
export function writeNames(picture, marks, named, width, height) {
  const taken = marks.map(({ x, y, radius }) => [x, y, 0.9 * radius, 0.9 * radius]);
  for (const mark of named) {
    if (!mark.name) continue;
    const half = textWidth(mark.name) / 2 + 2;
    const x = clamp(mark.x, half, width - half);
    const isFree = (y) =>
      y > 6 &&
      y < height - 6 &&
      taken.every(([u, v, w, h]) => Math.abs(x - u) >= half + w || Math.abs(y - v) >= 7 + h);
    const y = [mark.y + mark.radius + 8, mark.y - mark.radius - 8].find(isFree);
    if (y === undefined) continue;
    taken.push([x, y, half, 7]);
    picture.append(svg("text", { class: "name", x, y }, mark.name));
  }
}

export const channels = (hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

/** Black or white, whichever has more contrast with this colour. */
export function inkOn(hex) {
  const [red, green, blue] = channels(hex).map((value) => (value / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 ? "#000000" : "#ffffff";
}

/** A group's number on its colour: the colour is never the only cue. */
export function chip({ node, label }) {
  const style = `background:${node.color};color:${inkOn(node.color)}`;
  return html("span", { class: node.side ? "chip square" : "chip", style }, label);
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function number(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(1);
  return (size >= 100 ? WHOLE : ROUNDED).format(value);
}

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function percent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return share < 1 && share >= 0.995 ? ">99%" : `${Math.round(100 * share)}%`;
}

export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Shows `lines` beside a point of the window; with none, hides the tooltip. */
export function tooltip(lines = [], x = 0, y = 0) {
  const box = byId("tooltip");
  box.replaceChildren(...lines.filter(Boolean).map((line) => html("div", {}, line)));
  const { width, height } = box.getBoundingClientRect();
  const left = clamp(x + 14, 4, document.documentElement.clientWidth - width - 4);
  const top = y + height + 24 > innerHeight ? y - height - 14 : y + 18;
  box.style.transform = `translate(${Math.round(left)}px, ${Math.round(Math.max(top, 4))}px)`;
}
