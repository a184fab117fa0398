// Colours for the blocks. One scale changes steadily in lightness, and the other runs from blue to
// orange, so neither depends on telling red from green.

import { channels, clamp, html, number, themeColor } from "./dom.js";

const SHADES = 65;
// A ratio to chance is coloured up to this factor either way.
const RATIO_REACH = 30;

function ramp(name) {
  const stops = themeColor(name).split(/,\s*/).map(channels);
  return Array.from({ length: SHADES }, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const low = Math.min(Math.floor(place), stops.length - 2);
    const mixed = stops[low].map(
      (start, at) => start + (place - low) * (stops[low + 1][at] - start),
    );
    return `rgb(${mixed.map(Math.round).join(" ")})`;
  });
}

/** A scale for these values, of a `kind`: "ratio", "score", "balance" or "amount". NaN has none. */
export function makeScale(kind, values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (low > high) [low, high] = [1, 1];
  let place;
  let ends;
  const diverging = kind !== "amount" || low < 0;
  if (kind === "ratio") {
    const reach = clamp(Math.max(high, 1 / low), 2, RATIO_REACH);
    place = (value) => 0.5 + Math.log(value) / Math.log(reach) / 2;
    const factor = number(Number(reach.toPrecision(2)));
    ends = [`${factor}× fewer`, `${factor}× more`];
  } else if (diverging) {
    const reach = Math.max(high, -low) || 1;
    place = (value) => 0.5 + value / reach / 2;
    ends = [number(-reach), `+${number(reach)}`];
  } else if (low > 0 && high > 8 * low) {
    place = (value) => Math.log(value / low) / Math.log(high / low);
    ends = [number(low), number(high)];
  } else {
    place = (value) => value / (high || 1);
    ends = ["0", number(high)];
  }
  const colors = ramp(diverging ? "diverging" : "sequential");
  // Negative edges are warm, as in the graph.
  if (kind === "balance") colors.reverse();
  const color = (value) => colors[Math.round(clamp(place(value), 0, 1) * (SHADES - 1))];
  const style = `background:linear-gradient(90deg,${colors.join(",")})`;
  const legend = [ends[0], html("span", { class: "ramp", style }), ends[1]];
  return { color, legend };
}
