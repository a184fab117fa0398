// Places for the discs of the graph. Each starts from its place in the leaf order, along a curve
// that fills the picture, so that a group stays near where its parent was.

import { clamp, total } from "./dom.js";

// The share of the picture that the discs cover.
const COVER = 0.17;
const ROUNDS = 120;
const CURVE_ORDER = 5;

/** The point of the unit square at `share` of the way along Hilbert's curve. */
function hilbert(share) {
  let [x, y] = [0, 0];
  let rest = Math.min(Math.floor(share * 4 ** CURVE_ORDER), 4 ** CURVE_ORDER - 1);
  for (let side = 1; side < 2 ** CURVE_ORDER; side *= 2, rest >>= 2) {
    const right = (rest >> 1) & 1;
    const up = (rest ^ right) & 1;
    if (!up) [x, y] = right ? [side - 1 - y, side - 1 - x] : [y, x];
    [x, y] = [x + side * right, y + side * up];
  }
  return [(x + 0.5) / 2 ** CURVE_ORDER, (y + 0.5) / 2 ** CURVE_ORDER];
}

function startingDiscs(groups, width, height) {
  const sum = total(groups.map((group) => group.share));
  const largest = 0.17 * Math.min(width, height);
  const most = Math.max(...groups.map((group) => group.share));
  const unit = Math.min(Math.sqrt((COVER * width * height) / Math.PI / sum), largest / most ** 0.5);
  const least = clamp(80 / Math.sqrt(groups.length), 8, 10);
  let before = 0;
  return groups.map((group) => {
    // Small groups take more of the curve than their share, as they do of the picture.
    const length = (group.share / sum + 1 / groups.length) / 2;
    const points = Array.from({ length: 16 }, (_, at) =>
      hilbert(before + (length * (at + 0.5)) / 16),
    );
    before += length;
    const [x, y] = [width, height].map((size, at) => (size * total(points.map((p) => p[at]))) / 16);
    return { group, x, y, home: [x, y], radius: Math.max(unit * Math.sqrt(group.share), least) };
  });
}

/** Moves two discs apart by `distance`, the smaller one further. */
function part(one, other, distance) {
  const [dx, dy] = [other.x - one.x || 0.01, other.y - one.y];
  const push = distance / Math.hypot(dx, dy) / (one.radius + other.radius);
  one.x -= dx * push * other.radius;
  one.y -= dy * push * other.radius;
  other.x += dx * push * one.radius;
  other.y += dy * push * one.radius;
}

/** Discs {group, x, y, radius} that do not overlap. `links` are {from, to, strength} by position. */
export function placeDiscs(groups, links, width, height) {
  const discs = startingDiscs(groups, width, height);
  const gap = Math.min(0.5 * Math.sqrt((width * height) / discs.length), 80);
  const degrees = discs.map(() => 0);
  for (const { from, to } of links) for (const end of [from, to]) degrees[end]++;
  for (let round = 0; round < ROUNDS; round++) {
    // The last rounds only part the discs that touch.
    const heat = Math.max(1 - round / (0.8 * ROUNDS), 0);
    for (const { from, to, strength } of links) {
      const [one, other] = [discs[from], discs[to]];
      const slack = Math.hypot(other.x - one.x, other.y - one.y) - one.radius - other.radius - gap;
      part(one, other, (-0.25 * heat * strength * slack) / Math.max(degrees[from], degrees[to]));
    }
    for (const [at, one] of discs.entries()) {
      one.x += 0.05 * heat * (one.home[0] - one.x);
      one.y += 0.05 * heat * (one.home[1] - one.y);
      for (let next = at + 1; next < discs.length; next++) {
        const other = discs[next];
        const reach = one.radius + other.radius + gap;
        const square = (other.x - one.x) ** 2 + (other.y - one.y) ** 2;
        if (square < reach ** 2) part(one, other, 0.4 * (reach - Math.sqrt(square)));
      }
    }
  }
  return fitted(discs, width, height);
}

/** Centres the discs, and spreads or shrinks them to fill the picture, with room for names. */
function fitted(discs, width, height) {
  const margins = { x: Math.min(36, width / 10), y: 20 };
  const axes = Object.entries({ x: width, y: height }).map(([axis, size]) => {
    const low = Math.min(...discs.map((disc) => disc[axis] - disc.radius));
    const high = Math.max(...discs.map((disc) => disc[axis] + disc.radius));
    const scale = clamp((size - 2 * margins[axis]) / (high - low), 0.01, 1.25);
    return { axis, size, middle: (low + high) / 2, scale };
  });
  const shrink = Math.min(1, ...axes.map(({ scale }) => scale));
  for (const disc of discs) {
    for (const { axis, size, middle, scale } of axes) {
      disc[axis] = size / 2 + (disc[axis] - middle) * scale;
    }
    disc.radius *= shrink;
  }
  return discs;
}
