// The hierarchy. A level is a number of merges, its `steps`; a node is a span of leaves.

// A group of up to the first number of leaves opens into all of them, a larger into the second.
const OPENS_WHOLE = 12;
const SUBGROUPS = 8;

export class Tree {
  constructor({ sides, labels, sizes, gaps, heights, colors, levels, suggested }) {
    Object.assign(this, { labels, levels, suggested });
    this.leaves = sizes.map((size, leaf) => {
      return { first: leaf, last: leaf, size, side: sides[leaf], color: colors[leaf], step: 0 };
    });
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

  /** A level's number of groups, or those of its rows and its columns. */
  countText(steps) {
    const onSide = (nodes, side) => nodes.filter((node) => node.side === side).length;
    const count = (side) => onSide(this.leaves, side) - onSide(this.merges.slice(0, steps), side);
    return this.sides.map((side) => count(side).toLocaleString("en")).join(" × ");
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
