// What is on show: a level's groups, with those along one path opened into their subgroups.

import { total } from "./dom.js";

// An open group is magnified until it has this share of the group around it.
const OPEN_SHARE = 0.45;
// A group that has no subgroups needs only enough room to be seen.
const SELECTED_SHARE = 0.06;

/** Each group is {node, label, share, path}, where `path` is the nodes that open to reach it. */
export function makeView(tree, steps, path) {
  const view = { steps, groups: [], opened: [], magnified: false };

  function add(nodes, share, parent, labelOf) {
    const depth = parent ? parent.path.length : 0;
    const size = total(nodes.map((node) => node.size));
    const open = nodes.includes(path[depth]) ? path[depth] : null;
    const natural = open ? open.size / size : 0;
    const given = open ? Math.max(natural, open.children ? OPEN_SHARE : SELECTED_SHARE) : 0;
    view.magnified ||= given > natural;
    const others = natural < 1 ? (1 - given) / (1 - natural) : 0;
    const groups = nodes.map((node, at) => ({
      node,
      label: labelOf(at),
      share: share * (node === open ? given : (others * node.size) / size),
      path: [...(parent?.path ?? []), node],
    }));
    for (const group of groups) {
      if (group.node === open) view.opened.push(group);
      if (group.node === open && open.children) {
        const label = (at) => `${group.label}.${at + 1}`;
        group.subgroups = add(tree.subgroups(open), group.share, group, label);
      } else view.groups.push(group);
    }
    return groups;
  }

  const nodes = tree.level(steps);
  view.level = [];
  for (const side of tree.sides) {
    const own = nodes.filter((node) => node.side === side);
    const before = view.level.length;
    view.level = view.level.concat(add(own, 1, null, (at) => tree.label(steps, before + at)));
  }
  view.selected = view.opened.at(-1);
  return view;
}
