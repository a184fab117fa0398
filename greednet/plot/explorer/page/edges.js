// The single edges between listed members.

import { indicesOf } from "./data.js";

export class Edges {
  /** Python numbers the members leaf by leaf here, as the edges then compress better. */
  constructor({ starts, steps, values, directed, complete }, { leaves }) {
    Object.assign(this, { values, directed, complete });
    const members = leaves.map((_, at) => at).sort((a, b) => leaves[a] - leaves[b] || a - b);
    this.targets = indicesOf(steps).map((place) => members[place]);
    this.sources = new Int32Array(steps.length);
    for (const [place, member] of members.entries()) {
      this.sources.fill(member, starts[place], starts[place + 1]);
    }
  }

  #where(isWanted) {
    const found = [];
    for (let at = 0; at < this.sources.length; at++) {
      const [from, to] = [this.sources[at], this.targets[at]];
      if (isWanted(from, to)) found.push({ from, to, weight: this.values?.[at] ?? 1 });
    }
    return found;
  }

  /** A member's neighbours as {member, weight, out, in}, from the most heavily linked. */
  neighbours(member) {
    const found = new Map();
    for (const { from, to, weight } of this.#where((a, b) => a === member || b === member)) {
      const other = from === member ? to : from;
      const link = found.get(other) ?? { member: other, weight: 0, out: false, in: false };
      link.weight += weight;
      link[from === member ? "out" : "in"] = true;
      found.set(other, link);
    }
    return [...found.values()].sort((one, other) => other.weight - one.weight);
  }

  /** The edges among these members as {from, to, weight}, by position in the list. */
  among(members) {
    const places = new Map(members.map((member, at) => [member, at]));
    return this.#where((from, to) => places.has(from) && places.has(to)).map((edge) => {
      return { ...edge, from: places.get(edge.from), to: places.get(edge.to) };
    });
  }
}
