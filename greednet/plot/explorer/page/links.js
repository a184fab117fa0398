// The edges between spans of leaves, and what chance would give.

import { indicesOf, spanSum } from "./data.js";
import { counted, number, total } from "./dom.js";

export class Links {
  constructor(content, tree) {
    const { steps, values, negative, ...rest } = content;
    Object.assign(this, rest);
    this.targets = indicesOf(steps);
    this.values = Float64Array.from(values);
    this.sizes = tree.leaves.map((leaf) => leaf.size);
    this.total = total(this.sent) || 1;
    // In a signed graph, these are the positive edges, and the negative ones are links of their own.
    this.negative = negative && new Links({ ...rest, ...negative }, tree);
  }

  /** An amount in words. */
  amount(value) {
    return this.weighted ? `weight ${number(value)}` : counted(value, "edge");
  }

  /** Each leaf's position among `spans`, or -1. */
  #places(spans) {
    const places = new Int32Array(this.sizes.length).fill(-1);
    for (const [at, span] of spans.entries()) places.fill(at, span.first, span.last + 1);
    return places;
  }

  #totals(span) {
    const size = spanSum(this.sizes, span);
    const columns = this.columns ? spanSum(this.columns, span) : size;
    const rows = this.columns ? size - columns : size;
    return { rows, columns, sent: spanSum(this.sent, span), got: spanSum(this.received, span) };
  }

  /** The edges to expect from one span to another, and the pairs of nodes that could hold them. */
  #room(one, other) {
    const bothWays = !this.directed && one !== other;
    const expected = (one.sent * other.got + bothWays * other.sent * one.got) / this.total;
    let pairs = one.rows * other.columns;
    if (this.columns) pairs += bothWays * other.rows * one.columns;
    else if (one === other) {
      pairs = (pairs - one.rows) / (this.directed ? 1 : 2) + this.loops * one.rows;
    }
    return { expected, pairs };
  }

  /** A function from two positions among `spans` to their block. It takes room for all pairs. */
  table(spans) {
    const { starts, targets, values, means, directed } = this;
    const [places, count] = [this.#places(spans), spans.length];
    const sums = new Float64Array(count * count);
    const weights = means && new Float64Array(count * count);
    const cell = (i, j) => (directed || i <= j ? i * count + j : j * count + i);
    for (const [leaf, row] of places.entries()) {
      for (let at = starts[leaf]; row >= 0 && at < starts[leaf + 1]; at++) {
        const column = places[targets[at]];
        if (column < 0) continue;
        sums[cell(row, column)] += values[at];
        if (means) weights[cell(row, column)] += values[at] * means[at];
      }
    }
    const totals = spans.map((span) => this.#totals(span));
    return (i, j) => {
      const observed = sums[cell(i, j)];
      const { expected, pairs } = this.#room(totals[i], totals[j]);
      const mean = means ? weights[cell(i, j)] / observed : Number.NaN;
      const weight = this.logarithms ? Math.exp(mean) : mean;
      return { observed, expected, density: observed / Math.max(pairs, 1), weight };
    };
  }

  /** A span's edges inside itself, and with each of `others` in both directions. */
  around(span, others) {
    const { starts, targets, values } = this;
    const own = others.length;
    const places = this.#places([...others, span]);
    const [sent, got] = [new Float64Array(own + 1), new Float64Array(own + 1)];
    for (const [leaf, row] of places.entries()) {
      for (let at = starts[leaf]; at < starts[leaf + 1]; at++) {
        const column = places[targets[at]];
        if (row === own) sent[column] += values[at];
        else if (column === own) got[row] += values[at];
      }
    }
    const mine = this.#totals(span);
    const partners = others.map((other, at) => {
      const theirs = this.#totals(other);
      const back = this.directed ? this.#room(theirs, mine).expected : 0;
      const expected = this.#room(mine, theirs).expected + back;
      return { at, sent: sent[at], got: got[at], observed: sent[at] + got[at], expected };
    });
    const ends = 2 * sent[own] + total(partners.map((partner) => partner.observed));
    return { inside: sent[own], ends, partners };
  }
}

export function againstChance({ observed, expected }) {
  return expected > 0 ? `${number(Number((observed / expected).toPrecision(2)))}× chance` : "";
}
