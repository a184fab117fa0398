// What is typical of a span of leaves: its categories, its words and its means.

import { excess, indicesOf, spanSum } from "./data.js";
import { total } from "./dom.js";

const MAX_FEATURES = 36;

export class Attribute {
  constructor(content) {
    Object.assign(this, content);
    if (this.kind === "numbers") return;
    this.indices = indicesOf(this.steps);
    const known = total(this.known);
    const everything = { first: 0, last: this.known.length - 1 };
    this.shares = this.#counts(everything).map((count) => count / (known || 1));
  }

  #counts({ first, last }) {
    const counts = new Float64Array(this.categories.length);
    for (let at = this.starts[first]; at < this.starts[last + 1]; at++) {
      counts[this.indices[at]] += this.values[at];
    }
    return counts;
  }

  /** One entry for each category, or one for a mean. `surprise` is how far it stands out. */
  entries(span) {
    const known = spanSum(this.known, span);
    if (this.kind === "numbers") {
      const score = spanSum(this.scores, span) / known;
      const mean = this.mean + score * this.deviation;
      return [{ name: this.name, known, score, mean, surprise: (known * score ** 2) / 2 || 0 }];
    }
    return Array.from(this.#counts(span), (observed, at) => {
      const [name, overall] = [this.categories[at], this.shares[at]];
      const expected = known * overall;
      const surprise = excess(observed, expected);
      return { name, known, observed, expected, share: observed / known, overall, surprise };
    });
  }

  /** The commonest categories, or the words that set the span apart. */
  typical(span, count) {
    const order = ({ share, overall }) =>
      this.kind === "words" ? share * Math.log(share / overall) + 1e-9 * share : share;
    return this.entries(span)
      .filter((entry) => entry.known > 0 && entry.observed !== 0)
      .sort((one, other) => order(other) - order(one))
      .slice(0, count);
  }
}

/** The columns of a mixture's matrix. Of too many, each leaf has those that mark it most. */
export function chooseFeatures(attributes, leaves) {
  const features = attributes.flatMap((attribute) => {
    const best = [];
    for (const leaf of leaves) {
      for (const [at, { name, surprise }] of attribute.entries(leaf).entries()) {
        if (best[at]?.surprise >= surprise) continue;
        const label = attribute.kind === "categories" ? `${attribute.name} = ${name}` : name;
        best[at] = { attribute, at, label, surprise, leaf: leaf.first };
      }
    }
    return best;
  });
  if (features.length <= MAX_FEATURES) return { features, of: features.length };
  const taken = leaves.map(() => 0);
  const chosen = features
    .sort((one, other) => other.surprise - one.surprise)
    .map((feature) => ({ ...feature, rank: taken[feature.leaf]++ }))
    .sort((one, other) => one.rank - other.rank)
    .slice(0, MAX_FEATURES);
  return { features: chosen.sort((one, other) => one.leaf - other.leaf), of: features.length };
}
