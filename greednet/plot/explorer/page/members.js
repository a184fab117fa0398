// The nodes that the page lists, each known by its position in the user's order.

const HUBS = 3;

/** Text for matching: without case or accents. */
const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();

export class Members {
  #keys;

  constructor(content, tree) {
    Object.assign(this, content);
    this.byDegree = this.names.map((_, at) => at).sort((a, b) => this.compare(a, b));
    this.leafHubs = tree.leaves.map(() => []);
    for (const member of this.byDegree) {
      const hubs = this.leafHubs[this.leaves[member]];
      if (hubs.length < HUBS) hubs.push(member);
    }
  }

  compare(one, other) {
    return this.degrees[other] - this.degrees[one] || one - other;
  }

  /** A span's members, from the best connected. */
  of({ first, last }) {
    return this.byDegree.filter((at) => this.leaves[at] >= first && this.leaves[at] <= last);
  }

  /** The short names of a span's few best-connected members. */
  hubs({ first, last }) {
    const hubs = this.leafHubs.slice(first, last + 1).flat();
    hubs.sort((one, other) => this.compare(one, other));
    return hubs.slice(0, HUBS).map((at) => this.shortName(at));
  }

  shortName(member) {
    return this.short[member] ?? this.names[member];
  }

  /** Whole names first, then those that begin with the query, then those that have its words. */
  search(query) {
    // A member that is shown by its label is also found by the id in its row of the CSV.
    this.#keys ??= this.names.map((name, at) => folded(`${name}\n${this.rows[at] || ""}`));
    const text = folded(query.trim());
    const words = text.split(/\s+/);
    const [whole, asId] = [`${text}\n`, `\n${text},`];
    const tiers = [[], [], []];
    for (const at of text ? this.byDegree : []) {
      const key = this.#keys[at];
      if (!words.every((word) => key.includes(word))) continue;
      const exact = key.startsWith(whole) || key.includes(asId) || key.includes(` ${whole}`);
      tiers[exact ? 0 : key.startsWith(text) ? 1 : 2].push(at);
    }
    const isNamed = (at) => this.#keys[at].startsWith(whole);
    tiers[0].sort((one, other) => isNamed(other) - isNamed(one));
    return tiers[0].concat(tiers[1], tiers[2]);
  }

  /** A level as CSV. The names were quoted and guarded against formulas when the page was made. */
  csv(level) {
    const labels = new Int32Array(this.leafHubs.length);
    for (const { node, label } of level) labels.fill(Number(label), node.first, node.last + 1);
    const side = (at) => (this.sides ? `,${this.sides[at] ? "column" : "row"}` : "");
    const lines = this.names.map((name, at) => {
      return `${this.rows[at] || name},${labels[this.leaves[at]]}${side(at)}\n`;
    });
    return `${this.header},community${this.sides ? ",side" : ""}\n${lines.join("")}`;
  }
}
