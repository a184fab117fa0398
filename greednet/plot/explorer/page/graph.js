// The graph of groups, as SVG.

import { excess, overlaps } from "./data.js";
import { byId, clamp, inkOn, number, svg, tooltip, total, writeNames } from "./dom.js";
import { placeDiscs } from "./layout.js";

const MAX_DISCS = 80;
const NAMED_DISCS = 40;
// Among more groups than this, links that chance explains would hide the others.
const FEW_GROUPS = 30;
const LINKS_PER_GROUP = 2.5;
const LINKS_OF_OPEN = 6;
// The most that a magnified disc exceeds the others, in area.
const MAGNIFIED_AREA = 10;
const KEY_STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

export class Graph {
  #cursor = 0;

  constructor(links, app) {
    Object.assign(this, { links, app, box: byId("discs") });
    this.box.addEventListener("blur", () => app.highlight());
    this.box.addEventListener("focus", () => this.box.matches(":focus-visible") && this.#move(0));
    this.box.addEventListener("keydown", (event) => {
      if (event.key === "Enter") app.open(this.discs[this.#cursor].group.path);
      else if (!KEY_STEPS[event.key]) return;
      this.#move(KEY_STEPS[event.key] ?? 0);
      event.preventDefault();
    });
  }

  /** `wanted` are spans whose groups must be drawn, however small. */
  draw(view, wanted) {
    const { clientWidth: width, clientHeight: height } = this.box;
    // Ties are scattered, or they would all go to the first groups.
    const scatter = ({ first }) => 1e-12 * ((first * 0.618034) % 1);
    const rank = ({ node, share }) => share + scatter(node) + wanted.some((x) => overlaps(x, node));
    const kept = new Set(view.groups.toSorted((a, b) => rank(b) - rank(a)).slice(0, MAX_DISCS));
    const groups = view.groups.filter((group) => kept.has(group));
    const isOpen = ({ node }) => Boolean(view.selected) && overlaps(node, view.selected.node);
    const { lines, note } = chooseLinks(this.links, groups, isOpen);
    const others = groups.filter((group) => !isOpen(group)).map((group) => group.share);
    const most = view.magnified ? MAGNIFIED_AREA * Math.max(...others) : 1;
    const capped = groups.map((group) => ({
      ...group,
      share: Math.min(group.share, most > 0 ? most : 1),
    }));
    const discs = placeDiscs(capped, lines, width, height);
    if (this.links.negative) {
      // From the other end, so that a pair's two signs bow to opposite sides.
      for (const { from, to, observed } of chooseLinks(this.links.negative, groups, isOpen).lines) {
        lines.push({ from: to, to: from, observed, isNegative: true });
      }
      setStrengths(lines);
    }
    const widest = clamp(45 / Math.sqrt(discs.length), 3, 12);
    for (const line of lines) {
      line.ends = [discs[line.from], discs[line.to]];
      line.element = linkShape(...line.ends, 0.6 + widest * line.strength, this.links.directed);
      line.element.classList.toggle("negative", Boolean(line.isNegative));
      line.element.classList.toggle(
        "open",
        line.ends.some((disc) => isOpen(disc.group)),
      );
    }
    for (const disc of discs) disc.element = this.#discShape(disc, isOpen(disc.group));
    const shapes = [...lines, ...discs].map(({ element }) => element);
    const picture = svg("svg", { width, height, "aria-hidden": true }, shapes);
    picture.classList.toggle("has-open", Boolean(view.selected));
    this.box.replaceChildren(picture);
    Object.assign(this, { discs, lines, picture });
    this.#name(width, height);
    const some = `The ${groups.length} largest of ${number(view.groups.length)} groups are drawn.`;
    const named = groups.some(({ node }) => node.known.length) ? "a known label, or the" : "the";
    byId("graph-note").textContent = [
      view.magnified ? "The open group is magnified." : "Larger groups are larger discs.",
      picture.querySelector(".name") ? `A name is ${named} best-connected member's.` : "",
      this.links.negative ? "Dashed links are negative." : "",
      this.app.tree.sides.length === 2 ? "Squares are groups of columns." : "",
      groups.length < view.groups.length ? some : "",
      this.links.negative ? note.replace("Links", "Positive links") : note,
    ].join(" ");
  }

  /** Marks the groups of two spans, and the links between them; of one span, all its links. */
  highlight(one, other) {
    if (this.box.hidden) return;
    const within = (span, disc) => Boolean(span) && overlaps(span, disc.group.node);
    const isLit = (disc) => within(one, disc) || within(other, disc);
    for (const disc of this.discs) disc.element.classList.toggle("lit", isLit(disc));
    for (const { element, ends } of this.lines) {
      element.classList.toggle(
        "lit",
        one?.first === other?.first ? ends.some(isLit) : ends.every(isLit),
      );
    }
    this.picture.classList.toggle("has-lit", Boolean(one));
  }

  #discShape({ group, x, y, radius }, open) {
    const { node, label, path } = group;
    const side = 0.886 * radius;
    const shape = node.side
      ? svg("rect", { x: -side, y: -side, width: 2 * side, height: 2 * side, rx: 3 })
      : svg("circle", { r: radius });
    shape.setAttribute("fill", node.color);
    const size = Math.min(0.5 * radius + 5, (3 * radius) / (label.length + 0.3), 20);
    return svg(
      "g",
      {
        class: open ? "disc open" : "disc",
        transform: `translate(${x} ${y})`,
        "data-group": label,
        onclick: () => this.app.open(path),
        onpointermove: (event) => this.#point(group, event.clientX, event.clientY),
        onpointerleave: () => this.app.highlight(),
      },
      shape,
      size >= 7.5 && svg("text", { fill: inkOn(node.color), "font-size": size }, label),
    );
  }

  /** Writes each group's known label or best-connected member by it, from the largest. */
  #name(width, height) {
    const named = this.discs
      .toSorted((one, other) => other.radius - one.radius)
      .slice(0, NAMED_DISCS)
      .map((disc) => {
        const { node } = disc.group;
        const [hub = ""] = this.app.members.hubs(node);
        // A bare number would be taken for the group's size.
        return { ...disc, name: node.known.join(", ") || hub.replace(/^\d+$/, "") };
      });
    writeNames(this.picture, this.discs, named, width, height);
  }

  #point(group, x, y) {
    this.app.highlight(group.node, group.node);
    tooltip(this.app.brief(group), x, y);
  }

  #move(step) {
    this.#cursor = clamp(this.#cursor + step, 0, this.discs.length - 1);
    const { group, x, y } = this.discs[this.#cursor];
    const { left, top } = this.box.getBoundingClientRect();
    this.#point(group, left + x, top + y);
  }
}

/** The links to draw, as {from, to, strength} by position, and a note on which they are. */
function chooseLinks(links, groups, isOpen) {
  const table = links.table(groups.map((group) => group.node));
  const all = [];
  for (const from of groups.keys()) {
    for (let to = links.directed ? 0 : from + 1; to < groups.length; to++) {
      const { observed } = table(from, to);
      if (from !== to && observed > 0) all.push({ from, to, observed });
    }
  }
  all.sort((one, other) => other.observed - one.observed);
  const crowded = groups.length > FEW_GROUPS && all.length > 2 * groups.length;
  const eligible = crowded ? aboveChance(all, groups, links) : all;
  const chosen = new Set(eligible.slice(0, Math.max(LINKS_PER_GROUP * groups.length, 12)));
  const perOpenGroup = Math.ceil(LINKS_OF_OPEN / groups.filter(isOpen).length);
  // A small group has none of the heaviest links, so each also keeps its own heaviest.
  for (const [at, group] of groups.entries()) {
    const own = (isOpen(group) ? all : eligible).filter(({ from, to }) => from === at || to === at);
    for (const line of own.slice(0, isOpen(group) ? perOpenGroup : 1)) chosen.add(line);
  }
  const lines = [...chosen].reverse();
  setStrengths(lines);
  const drawn = `Links drawn: ${number(lines.length)} of ${number(all.length)}`;
  const open = groups.some(isOpen) ? ", and the open group's heaviest" : "";
  const which = crowded ? `those that exceed chance${open}` : "the heaviest";
  return { lines, note: lines.length < all.length ? `${drawn}, ${which}.` : "" };
}

function setStrengths(lines) {
  const most = Math.max(...lines.map((line) => line.observed));
  for (const line of lines) line.strength = (line.observed / most) ** 0.7;
}

/** The links that chance would hardly give to any pair, if it paired off the ends of these. */
function aboveChance(lines, groups, { directed, unit }) {
  const [sent, got] = [groups.map(() => 0), groups.map(() => 0)];
  for (const { from, to, observed } of lines) {
    sent[from] += observed;
    got[to] += observed;
  }
  const sum = total(sent);
  const oneWay = directed || groups.at(-1).node.side;
  return lines.filter(({ from, to, observed }) => {
    const ends = oneWay
      ? sent[from] * got[to]
      : ((sent[from] + got[from]) * (sent[to] + got[to])) / 2;
    return excess(observed, ends / sum) / unit > 2 * Math.log(groups.length);
  });
}

/** A bowed line between two rims. The two directions of a pair bow to opposite sides. */
function linkShape(from, to, width, directed) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const bend = { x: from.x + dx / 2 - 0.13 * dy, y: from.y + dy / 2 + 0.13 * dx };
  const toward = (disc, distance, aside = 0) => {
    const angle = Math.atan2(bend.y - disc.y, bend.x - disc.x);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return `${disc.x + distance * cos - aside * sin} ${disc.y + distance * sin + aside * cos}`;
  };
  const head = 4 + width;
  const base = directed ? to.radius + 1 + head : 0;
  const line = `M${from.x} ${from.y}Q${bend.x} ${bend.y} ${toward(to, base)}`;
  const corners = [
    toward(to, to.radius + 1),
    toward(to, base, 0.7 * head),
    toward(to, base, -0.7 * head),
  ];
  return svg(
    "g",
    { class: "link" },
    svg("path", { d: line, "stroke-width": width }),
    directed && svg("polygon", { points: corners.join(" ") }),
  );
}
