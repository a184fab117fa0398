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
    // Isolated nodes take no room, unless one of them is opened.
    const isShown = (node) => !node.isolated || node === path[depth] || parent?.node.isolated;
    const size = total(nodes.filter(isShown).map((node) => node.size));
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
        // Letters, as a name like 0.1 would read as a value.
        const label = (at) => group.label + String.fromCharCode(97 + at);
        group.subgroups = add(tree.subgroups(open), group.share, group, label);
      } else if (isShown(group.node)) view.groups.push(group);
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
