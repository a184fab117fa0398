// The numbers and words of the matrix: its bands of rows and columns, and what each cell holds.

import { chooseFeatures } from "./attributes.js";
import { chip, counted, html, number, percent, typed } from "./dom.js";
import { againstChance } from "./links.js";

// In pixels: the least that a band takes, and what each group gets if there is room.
const THINNEST = 3;
const EASY_TO_HIT = 9;

/** Lays groups along an axis. Neighbours that are too thin to see share a band. */
export function makeBands(groups, length) {
  const roomy = groups.length * THINNEST <= length;
  const even = length / groups.length;
  const least = roomy ? Math.min(Math.max(even / 2, THINNEST), EASY_TO_HIT) : 0;
  const [bands, centres] = [[], new Map()];
  let end = 0;
  for (const group of groups) {
    const [start, { node }] = [end, group];
    const width = least + group.share * (length - least * groups.length);
    end += width;
    centres.set(node, start + width / 2);
    const band = bands.at(-1);
    const thin = !roomy && width < THINNEST && band && band.end - band.start < THINNEST;
    if (thin && band.groups[0].path.length === group.path.length) {
      Object.assign(band, { end, last: node.last }).groups.push(group);
    } else bands.push({ start, end, first: node.first, last: node.last, groups: [group] });
  }
  return { bands, centres };
}

export function bandTitle({ groups }) {
  return groups.length > 1 ? [chip(groups[0]), "…", chip(groups.at(-1))] : [chip(groups[0])];
}

/** Groups by groups. Each of `modes` has a label, a kind of scale and a value for each block. */
export function edgeBlocks(links, tree) {
  const ratio = ({ observed, expected }) => observed / expected || Number.NaN;
  const modes = [
    { label: "Density", kind: "amount", value: (block) => block.density || Number.NaN },
    { label: "Against chance", kind: "ratio", value: ratio },
  ];
  if (links.means)
    modes.unshift({ label: links.meanLabel, kind: "amount", value: (b) => b.weight });
  if (links.negative) {
    const net = ({ density, against }) =>
      density || against.density ? density - against.density : Number.NaN;
    modes[0].label = "Positive edges";
    modes[1].label = "Positive against chance";
    modes.unshift({ label: "Positive less negative", kind: "balance", value: net });
    modes.push({
      label: "Negative edges",
      kind: "amount",
      value: (b) => b.against.density || Number.NaN,
    });
  }
  const twoTrees = tree.sides.length === 2;
  const note = links.directed ? "Edges run from a row to a column." : "";
  return {
    title: "Who links to whom",
    modes,
    note,
    cells(rows, columns) {
      const spans = twoTrees ? [...rows, ...columns] : rows;
      const [table, against] = [links.table(spans), links.negative?.table(spans)];
      const offset = twoTrees ? rows.length : 0;
      return (i, j) => ({ ...table(i, offset + j), against: against?.(i, offset + j) });
    },
    describe(block, row, column) {
      const between = [...bandTitle(row), links.directed ? " to " : " with ", ...bandTitle(column)];
      const per = `${number(block.density)} per pair of nodes`;
      return [
        row.first === column.first ? ["Inside ", ...bandTitle(row)] : between,
        [block.against ? "Positive: " : "Observed: ", html("b", {}, links.amount(block.observed))],
        ["Expected by chance: ", html("b", {}, number(block.expected))],
        block.observed > 0 && `${againstChance(block)} · ${per}`,
        block.observed > 0 && links.means && `${links.meanLabel}: ${number(block.weight)}`,
        block.against && [
          "Negative: ",
          html("b", {}, links.negative.amount(block.against.observed)),
        ],
      ];
    },
  };
}

/** A mixture's groups by its columns. */
export function featureBlocks(attributes, tree) {
  const { features, of } = chooseFeatures(attributes, tree.leaves);
  const score = ({ score, share, overall }) =>
    score ?? (share - overall) / Math.sqrt(overall * (1 - overall));
  const mode = attributes.some((attribute) => attribute.kind === "numbers")
    ? { label: "Standard score", kind: "score", value: score }
    : { label: "Against chance", kind: "ratio", value: (cell) => cell.observed / cell.expected };
  return {
    title: "What sets the groups apart",
    modes: [mode],
    features,
    note: of > features.length ? `The ${features.length} most telling columns are shown.` : "",
    cells(rows) {
      const entries = rows.map((row) => new Map(attributes.map((a) => [a, a.entries(row)])));
      return (i, j) => entries[i].get(features[j].attribute)[features[j].at];
    },
    describe(cell, row, { feature }) {
      const title = [typed(feature.label), " in ", ...bandTitle(row)];
      if (!cell.known) return [title, "No values"];
      if (feature.attribute.kind === "numbers") {
        const overall = `Overall: ${number(feature.attribute.mean)}`;
        return [title, ["Mean: ", html("b", {}, number(cell.mean))], overall];
      }
      const noun = feature.attribute.kind === "words" ? "time" : "member";
      return [
        title,
        ["Observed: ", html("b", {}, counted(cell.observed, noun)), ` (${percent(cell.share)})`],
        ["Expected by chance: ", html("b", {}, number(cell.expected))],
      ];
    },
  };
}
