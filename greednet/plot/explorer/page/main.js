// The page's state, and the controls that change it. Every change draws all the views again.

import { Attribute } from "./attributes.js";
import { edgeBlocks, featureBlocks } from "./blocks.js";
import { leafSpan, overlaps, unpack } from "./data.js";
import { byId, html, tooltip } from "./dom.js";
import { Edges } from "./edges.js";
import { Graph } from "./graph.js";
import { Links } from "./links.js";
import { Matrix } from "./matrix.js";
import { Members } from "./members.js";
import { Panel } from "./panel.js";
import { setUpSearch } from "./search.js";
import { MAX_DRAWN_MEMBERS, Subgraph } from "./subgraph.js";
import { Tree } from "./tree.js";
import { makeView } from "./view.js";

// The page opens on the result itself, or with more groups than this, on a suggested level.
const GROUPS_AT_FIRST = 60;

class App {
  path = [];
  member = null;
  wantsMembers = false;

  constructor(content) {
    const tree = new Tree(content.tree);
    this.tree = tree;
    this.members = new Members(content.members, tree);
    this.attributes = content.attributes.map((each) => new Attribute(each));
    this.links = content.links && new Links(content.links, tree);
    const blocks = this.links ? edgeBlocks(this.links, tree) : featureBlocks(this.attributes, tree);
    this.matrix = new Matrix(blocks, this);
    this.graph = this.links && new Graph(this.links, this);
    this.edges = content.edges && new Edges(content.edges, this.members);
    this.subgraph = new Subgraph(this);
    this.panel = new Panel(this);
    const isReadable = (steps) => tree.count(steps) <= GROUPS_AT_FIRST;
    const candidates = [0, ...tree.suggested.toSorted((one, other) => one - other)];
    this.steps = candidates.find(isReadable) ?? tree.suggested[0] ?? 0;
  }

  /** Opens the groups along a path of nodes, at this level or at another. */
  open(path, steps = this.steps) {
    Object.assign(this, { path, steps });
    this.draw();
  }

  /** Shows a member's groups; with null, goes back to the list of groups. */
  find(member) {
    this.member = member;
    this.open([]);
  }

  close() {
    if (this.path.length) this.open(this.path.slice(0, -1));
    else if (this.member !== null) this.find(null);
  }

  brief(group) {
    return this.panel.brief(group);
  }

  get #memberSpan() {
    return this.member === null ? undefined : leafSpan(this.members.leaves[this.member]);
  }

  /** Lights up two spans in both pictures; with none, the member that was found. */
  highlight(one = this.#memberSpan, other = one) {
    tooltip();
    this.matrix.highlight(one, other);
    this.graph?.highlight(one, other);
  }

  draw() {
    this.view = makeView(this.tree, this.steps, this.path);
    this.around = this.links && this.view.selected && this.#linksOfSelected(this.links);
    this.#drawControls();
    this.drawPictures();
    this.panel.draw(this.view, this.around, this.member);
  }

  drawPictures() {
    // A notebook may keep its frame out of sight, with no width, until later.
    if (!this.matrix.box.clientWidth) return;
    const partners = this.around?.partners.slice(0, 5).map(({ group }) => group.node) ?? [];
    const wanted = [this.#memberSpan, this.view.selected?.node, ...partners];
    this.matrix.draw(this.view);
    const group = this.#smallGroup();
    const showsMembers = Boolean(group) && this.wantsMembers;
    byId("graph-title").textContent = showsMembers
      ? `Inside group ${group.label}`
      : "The graph of groups";
    byId("zoom").textContent = showsMembers ? "Draw the groups" : "Draw its members";
    byId("zoom").hidden = !group;
    byId("discs").hidden = showsMembers;
    byId("subgraph").hidden = !showsMembers;
    if (showsMembers) this.subgraph.draw(group, this.member);
    else this.graph?.draw(this.view, wanted.filter(Boolean));
    this.highlight();
  }

  /** The open group, or else the found member's, if its members can be drawn. */
  #smallGroup() {
    const span = this.#memberSpan;
    const group =
      this.view.selected ?? (span && this.view.level.find(({ node }) => overlaps(node, span)));
    const count = this.edges && group ? this.members.of(group.node).length : 0;
    return count > 1 && count <= MAX_DRAWN_MEMBERS ? group : undefined;
  }

  #linksOfSelected(links) {
    const { node } = this.view.selected;
    const others = this.view.groups.filter((group) => !overlaps(group.node, node));
    const around = links.around(
      node,
      others.map((group) => group.node),
    );
    around.partners = around.partners
      .filter((link) => link.observed > 0)
      .map((link) => ({ ...link, group: others[link.at] }))
      .sort((one, other) => other.observed - one.observed);
    around.negative = links.negative && this.#linksOfSelected(links.negative);
    return around;
  }

  #drawControls() {
    const { levels } = this.tree;
    const { selected } = this.view;
    const text = `${this.tree.countText(this.steps)} group${this.tree.count(this.steps) === 1 ? "" : "s"}`;
    byId("count").textContent = text;
    byId("level").value = levels.indexOf(this.steps);
    byId("level").setAttribute("aria-valuetext", text);
    for (const button of byId("suggested").children) {
      button.setAttribute("aria-pressed", Number(button.value) === this.steps);
    }
    byId("download").title = `Each member's group at the level of ${text}`;
    byId("jump").hidden = !selected;
    byId("jump").textContent = `See who is in group ${selected?.label}`;
  }
}

function setUpLevels(app) {
  const { levels, suggested } = app.tree;
  const slider = byId("level");
  slider.max = levels.length - 1;
  const go = (steps) => steps === undefined || app.open([], steps);
  slider.addEventListener("input", () => go(levels[slider.valueAsNumber]));
  byId("coarser").addEventListener("click", () => go(levels[slider.valueAsNumber - 1]));
  byId("finer").addEventListener("click", () => go(levels[slider.valueAsNumber + 1]));
  for (const steps of suggested) {
    const attributes = { type: "button", class: "button", value: steps, onclick: () => go(steps) };
    byId("suggested").append(html("button", attributes, app.tree.countText(steps)));
  }
  if (levels.length === 1 || suggested.length === 0) byId("suggested").replaceChildren();
  for (const id of ["level", "coarser", "finer"]) byId(id).disabled = levels.length === 1;
}

function download({ members, view }) {
  const href = URL.createObjectURL(new Blob([members.csv(view.level)], { type: "text/csv" }));
  html("a", { href, download: `groups_${view.level.length}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function describeResult({ facts, limits }) {
  const fact = (name) => facts.find(([heading]) => heading === name)?.[1];
  byId("subtitle").textContent =
    `${fact("Data")} · ${fact("Clusters").replaceAll("cluster", "group")}`;
  byId("facts").append(
    ...facts.flatMap(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]),
  );
  byId("limits").textContent = limits.join(" ");
  byId("limits").hidden = limits.length === 0;
}

async function start() {
  const content = await unpack(byId("data").textContent);
  const app = new App(content);
  describeResult(content);
  setUpLevels(app);
  setUpSearch(app);
  byId("graph").hidden = !app.graph;
  byId("search").disabled = byId("download").disabled = app.members.names.length === 0;
  byId("download").addEventListener("click", () => download(app));
  byId("zoom").addEventListener("click", () => {
    app.wantsMembers = !app.wantsMembers;
    app.drawPictures();
  });
  byId("jump").addEventListener("click", () => {
    byId("panel").scrollIntoView();
    byId("jump").hidden = true;
  });
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") app.close();
    if (event.key !== "/" || event.target === byId("search")) return;
    event.preventDefault();
    byId("search").focus();
  });
  app.draw();
  const { box } = app.matrix;
  let width = box.clientWidth;
  new ResizeObserver(() => {
    if (width !== box.clientWidth) app.drawPictures();
    width = box.clientWidth;
  }).observe(box);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => app.drawPictures());
  document.body.dataset.ready = "";
}

start();
