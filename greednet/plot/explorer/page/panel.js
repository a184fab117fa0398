// The panel beside the pictures: a level's groups, the open group, or a member that was found.

import { byId, chip, clamp, counted, html, number, percent, total, typed } from "./dom.js";
import { againstChance } from "./links.js";

const LISTED_GROUPS = 50;
const LISTED_MEMBERS = 8;
const LISTED_LINKS = 5;
const LISTED_NEIGHBOURS = 12;
const LISTED_ATTRIBUTES = 4;
// A member's group is given at every level up to this many; beyond, where the group changes.
const LISTED_LEVELS = 40;

/** A list that shows its `first` items, and more at each press of a button. */
function paged(items, first, makeItem) {
  const list = html("ul");
  const more = html("button", { type: "button", class: "more" });
  const show = (count) => {
    const shown = list.children.length;
    list.append(...items.slice(shown, shown + count).map((item) => html("li", {}, makeItem(item))));
    const left = items.length - list.children.length;
    more.hidden = left === 0;
    more.textContent = `Show more (${number(left)} left)`;
    return list.children[shown];
  };
  more.addEventListener("click", () =>
    show(200).querySelector("button")?.focus({ preventScroll: true }),
  );
  show(first);
  return [list, more];
}

const section = (title, ...content) => html("section", {}, html("h3", {}, title), ...content);
const aside = (text) => html("span", { class: "aside" }, text);
const listed = (names) => names.flatMap((name, at) => [at ? ", " : "", typed(name)]);
const heading = (...content) => html("h2", { tabindex: -1 }, ...content);

export class Panel {
  constructor(app) {
    Object.assign(this, { app, box: byId("panel") });
  }

  draw(view, around, member) {
    const hadFocus = this.box.contains(document.activeElement);
    let content = [];
    if (view.selected) content = this.#group(view, around, member);
    else content = member === null ? this.#level(view) : this.#member(view, member);
    this.box.replaceChildren(...content.flat().filter(Boolean));
    this.box.scrollTop = 0;
    if (hadFocus) this.box.querySelector("h2").focus({ preventScroll: true });
  }

  /** A few lines on a group, for a tooltip. */
  brief(group) {
    const { node } = group;
    const title = [chip(group), " ", html("b", {}, counted(node.size, "member"))];
    return [title, listed(this.app.members.hubs(node)), this.#trait(node)];
  }

  /** The known labels, the top words, or the main category of the attribute that marks a group most. */
  #trait(node) {
    if (node.known.length) return ["Known as ", ...listed(node.known)];
    const words = this.app.attributes.find(({ kind }) => kind === "words");
    if (words) return listed(words.typical(node, 5).map(({ name }) => name));
    const [best] = this.app.attributes
      .flatMap((each) => each.typical(node, 1).map((entry) => ({ ...entry, of: each })))
      .sort((one, other) => other.surprise - one.surprise);
    if (!best) return "";
    const value =
      best.of.kind === "numbers"
        ? [`mean ${number(best.mean)}`]
        : [typed(best.name), ` ${percent(best.share)}`];
    return [typed(best.of.name), ": ", ...value];
  }

  /** A button that stands for a group, and lights it up in the pictures. */
  #button(group, attributes, ...content) {
    const light = () => this.app.highlight(group.node, group.node);
    const dim = () => this.app.highlight();
    const events = { onpointerenter: light, onfocus: light, onpointerleave: dim, onblur: dim };
    const onclick = () => this.app.open(group.path);
    return html("button", { type: "button", onclick, ...events, ...attributes }, ...content);
  }

  #row(group, detail, figure, attributes = {}) {
    const hubs = listed(this.app.members.hubs(group.node));
    const title = html("span", {}, hubs.length ? hubs : `Group ${group.label}`);
    const text = html("span", { class: "text" }, title, detail && html("small", {}, detail));
    return this.#button(group, { class: "row", ...attributes }, chip(group), text, aside(figure));
  }

  #level({ level }) {
    const { sides } = this.app.tree;
    const lists = sides.map((side) => {
      const groups = level.filter(({ node }) => node.side === side && !node.isolated);
      const many = groups.length > LISTED_GROUPS;
      if (many) groups.sort((one, other) => other.node.size - one.node.size);
      const name =
        sides.length === 1 ? "Top members" : ["Groups of rows", "Groups of columns"][side];
      const row = (group) => this.#row(group, this.#trait(group.node), number(group.node.size));
      const title = [name, aside(many ? "Size, largest first" : "Size")];
      return section(title, paged(groups, LISTED_GROUPS, row));
    });
    const isolated = total(level.map(({ node }) => (node.isolated ? node.size : 0)));
    const apart = `Not shown: ${counted(isolated, "node")} alone or in tiny components.`;
    const hint = html("p", {}, "Click one to see who is in it, and why.");
    return [heading("Groups"), hint, ...lists, isolated > 0 && html("p", {}, apart)];
  }

  #trail(steps) {
    const back = (onclick, ...text) => html("button", { type: "button", onclick }, ...text);
    const all = back(() => this.app.find(null), "← All groups");
    const rest = steps.map(([onclick, text]) => back(onclick, text));
    return html("nav", { "aria-label": "Way back" }, all, rest);
  }

  #group({ selected, opened }, around, member) {
    const { app } = this;
    const { node, subgroups } = selected;
    const steps = opened.slice(0, -1).map((up) => [() => app.open(up.path), `Group ${up.label}`]);
    if (member !== null) steps.unshift([() => app.open([]), typed(app.members.names[member])]);
    const share = percent(node.size / app.tree.roots[node.side].size);
    const whole = app.tree.sides.length === 1 ? "all" : ["the rows", "the columns"][node.side];
    const facts = [`${counted(node.size, "member")}, ${share} of ${whole}.`];
    if (around?.ends > 0 && app.tree.sides.length === 1) {
      facts.push(
        ` ${percent((2 * around.inside) / around.ends)} of their ${around.negative ? "positive " : ""}links stay inside.`,
      );
    }
    if (node.known.length) facts.push(" Known as ", ...listed(node.known), ".");
    const button = (group) =>
      this.#button(group, { class: "subgroup" }, chip(group), ` ${number(group.node.size)}`);
    return [
      this.#trail(steps),
      heading("Group ", chip(selected)),
      html("p", {}, facts, !subgroups && " It has no subgroups."),
      subgroups &&
        section("Subgroups and their sizes", html("div", { class: "wrap" }, subgroups.map(button))),
      this.#members(node),
      this.#attributes(node),
      around && this.#links(around, app.links, around.negative ? "positive link" : "link"),
      around?.negative && this.#links(around.negative, app.links.negative, "negative link"),
    ];
  }

  #members(node) {
    const { members } = this.app;
    const own = members.of(node);
    if (!own.length) return null;
    const row = (at) =>
      html(
        "button",
        { type: "button", class: "row member", onclick: () => this.app.find(at) },
        html("span", { class: "text" }, typed(members.names[at])),
        members.measure && aside(number(members.degrees[at])),
      );
    const title = own.length < node.size ? `Top members only (${number(own.length)})` : "Members";
    return section([title, aside(members.measure)], paged(own, LISTED_MEMBERS, row));
  }

  #attributes(node) {
    const found = this.app.attributes
      .map((each) => ({ each, entries: each.typical(node, each.kind === "words" ? 10 : 3) }))
      .filter(({ entries }) => entries.length);
    const surprise = ({ entries }) => total(entries.map((entry) => entry.surprise));
    found.sort((one, other) => surprise(other) - surprise(one));
    const full = ({ kind }, entries) =>
      kind === "words" ? Math.max(...entries.flatMap((x) => [x.share, x.overall])) : 1;
    const item = ({ each, entries }) =>
      each.kind === "numbers"
        ? meanLine(each, entries[0])
        : [
            html("h4", {}, typed(each.name)),
            ...entries.map((entry) => shareLine(entry, full(each, entries))),
          ];
    const title = ["Typical attributes", aside("Here, and overall")];
    return found.length > 0 && section(title, paged(found, LISTED_ATTRIBUTES, item));
  }

  #links({ partners }, links, noun) {
    const row = (link) => {
      const ways = links.directed ? ` · ${number(link.sent)} out, ${number(link.got)} in` : "";
      return this.#row(link.group, againstChance(link) + ways, number(link.observed));
    };
    const title = [`Strongest ${noun}s`, aside(links.weighted ? "Weight" : "Edges")];
    const none = html("p", {}, `It has no ${noun} to another group.`);
    return section(title, partners.length ? paged(partners, LISTED_LINKS, row) : none);
  }

  /** A member's neighbours, by their group at this level, from the group that has most. */
  #neighbours(level, member) {
    const { edges, members } = this.app;
    const groupOf = [];
    for (const group of level) {
      for (let leaf = group.node.first; leaf <= group.node.last; leaf++) groupOf[leaf] = group;
    }
    const [all, byGroup] = [edges.neighbours(member), new Map()];
    for (const link of all) {
      const group = groupOf[members.leaves[link.member]];
      if (!byGroup.has(group)) byGroup.set(group, []);
      byGroup.get(group).push(link);
    }
    const name = (link) => {
      const way = edges.directed ? `${link.in ? (link.out ? "↔" : "←") : "→"} ` : "";
      const onclick = () => this.app.find(link.member);
      const text = [way, typed(members.shortName(link.member))];
      const weight = edges.values && aside(` ${number(link.weight)}`);
      return html("button", { type: "button", class: "neighbour", onclick }, text, weight);
    };
    const item = ([group, links]) => {
      const own = group === groupOf[members.leaves[member]] ? "its own " : "";
      const count = `${counted(links.length, "neighbour")} in ${own}group `;
      const head = this.#button(group, { class: "neighbours-of" }, count, chip(group));
      return [head, html("div", { class: "neighbours" }, paged(links, LISTED_NEIGHBOURS, name))];
    };
    const groups = [...byGroup].sort((one, other) => other[1].length - one[1].length);
    const remark = edges.complete
      ? all.length === 0 && "It has none."
      : "The page holds only some of the edges, so there may be more.";
    const title = ["Neighbours by group", edges.values && aside("With weights")];
    return section(title, remark && html("p", {}, remark), paged(groups, LISTED_LINKS, item));
  }

  #member({ steps, level: groups }, member) {
    const { members, tree } = this.app;
    const leaf = members.leaves[member];
    const lineage = tree.lineage(leaf);
    const changes = (rung, at) => rung.steps === steps || rung.node !== lineage[at + 1]?.node;
    const rungs = lineage.length > LISTED_LEVELS ? lineage.filter(changes) : lineage;
    const row = (rung) => {
      const onclick = () => this.app.open([rung.node], rung.steps);
      const current = { onclick, "aria-current": rung.steps === steps };
      const level = `Level of ${counted(tree.count(rung.steps), "group")}`;
      return this.#row(rung, level, number(rung.node.size), current);
    };
    const now = lineage.find((rung) => rung.steps === steps);
    const degree = members.measure && `${members.measure} ${number(members.degrees[member])}. `;
    const title =
      rungs.length < lineage.length ? "Its group, wherever it changes" : "Its group at every level";
    return [
      this.#trail([]),
      heading(typed(members.names[member])),
      html("p", {}, degree, now && ["At this level it is in group ", chip(now)]),
      this.app.edges && this.#neighbours(groups, member),
      section([title, aside("Size")], paged(rungs, LISTED_GROUPS, row)),
    ];
  }
}

/** A bar for the group's share, with a tick at the overall share. */
function shareLine({ name, share, overall }, full) {
  const stretch = (value) => (100 * value) / full;
  const exact = (value) =>
    value < 0.1 ? `${Number((100 * value).toPrecision(2))}%` : percent(value);
  return gauge(name, [0, stretch(share), stretch(overall)], exact(share), exact(overall));
}

/** A bar from the overall mean to the group's, over three standard deviations either way. */
function meanLine({ mean: overall, deviation }, { name, mean, score }) {
  const end = 50 + (50 * clamp(score, -3, 3)) / 3;
  const digits = clamp(Math.ceil(Math.log10(Math.abs(overall) / deviation || 1)) + 2, 3, 12);
  const exact = (value) => value.toLocaleString("en", { maximumSignificantDigits: digits });
  return gauge(name, [Math.min(end, 50), Math.max(end, 50), 50], exact(mean), exact(overall));
}

function gauge(name, [start, end, tick], here, overall) {
  const style = `--start:${start}%;--end:${end}%;--tick:${tick}%`;
  const bar = html("span", { class: "gauge", style });
  return html("div", { class: "measure" }, typed(name), bar, html("b", {}, here), aside(overall));
}
