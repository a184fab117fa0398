// The hierarchy. A level is a number of merges, its `steps`; a node is a span of leaves.

// A group of up to the first number of leaves opens into all of them, a larger into the second.
const OPENS_WHOLE = 12;
const SUBGROUPS = 8;

export class Tree {
  constructor({ sides, labels, sizes, gaps, heights, colors, levels, suggested, isolated, known }) {
    Object.assign(this, { labels, levels, suggested });
    this.leaves = sizes.map((size, leaf) => ({
      first: leaf,
      last: leaf,
      size,
      side: sides[leaf],
      color: colors[leaf],
      step: 0,
      isolated: false,
      known: leaf in known ? [known[leaf]] : [],
    }));
    for (const leaf of isolated) this.leaves[leaf].isolated = true;
    // Each run of merged leaves is known at both its ends.
    const runs = [...this.leaves];
    const top = heights.at(-1) || 1;
    this.merges = gaps.map((gap, at) => {
      const [left, right] = [runs[gap], runs[gap + 1]];
      const node = {
        first: left.first,
        last: right.last,
        size: left.size + right.size,
        side: left.side,
        color: colors[sizes.length + at],
        step: at + 1,
        isolated: left.isolated && right.isolated,
        known: [...left.known, ...right.known],
        height: (Math.sqrt(heights[at] / top) + Math.log1p(heights[at]) / Math.log1p(top)) / 2,
        children: [left, right],
      };
      left.parent = right.parent = runs[node.first] = runs[node.last] = node;
      return node;
    });
    this.sides = sides.at(-1) ? [0, 1] : [0];
    this.roots = this.level(gaps.length);
  }

  /** The groups of a level in leaf order, which is the order of their numbers. */
  level(steps) {
    return [...this.leaves, ...this.merges.slice(0, steps)]
      .filter((node) => !(node.parent?.step <= steps))
      .sort((one, other) => one.first - other.first);
  }

  /** The number of a level's group, from its position. An updated result keeps older numbers. */
  label(steps, position) {
    return String(steps === 0 ? this.labels[position] : position);
  }

  /** A level's number of groups, apart from those of isolated nodes. */
  count(steps, sides = this.sides) {
    const counts = (node) => sides.includes(node.side) && !node.isolated;
    const merges = this.merges.slice(0, steps).filter((node) => node.children.every(counts));
    return this.leaves.filter(counts).length - merges.length;
  }

  /** That number as text, or those of the rows and the columns. */
  countText(steps) {
    return this.sides.map((side) => this.count(steps, [side]).toLocaleString("en")).join(" × ");
  }

  /** What a group opens into: the last few merges that made it are undone. */
  subgroups(node) {
    const leaves = node.last - node.first + 1;
    const parts = [node];
    while (parts.length < (leaves <= OPENS_WHOLE ? leaves : SUBGROUPS)) {
      const latest = parts.reduce((best, part) => (part.step > best.step ? part : best));
      parts.splice(parts.indexOf(latest), 1, ...latest.children);
    }
    return parts;
  }

  /** A leaf's group at each level from the coarsest, as {steps, node, label}. */
  lineage(leaf) {
    const found = [];
    let [node, label, done] = [this.leaves[leaf], leaf, 0];
    for (const steps of this.levels.toReversed()) {
      for (; done < steps; done++) label -= this.merges[done].children[1].first <= leaf;
      while (node.parent?.step <= steps) node = node.parent;
      found.push({ steps, node, label: this.label(steps, label) });
    }
    return found.reverse();
  }
}
