// The members of one small group and the edges among them, as SVG, in place of the graph of groups.

import { leafSpan, overlaps } from "./data.js";
import { byId, chip, clamp, counted, number, svg, tooltip, typed, writeNames } from "./dom.js";
import { placeMembers } from "./stress.js";

export const MAX_DRAWN_MEMBERS = 300;
const MAX_DRAWN_EDGES = 2000;

export class Subgraph {
  constructor(app) {
    Object.assign(this, { app, box: byId("subgraph") });
  }

  /** Members have the colours of the group's subgroups. `found` is a member to mark, or null. */
  draw(group, found) {
    const { members, edges } = this.app;
    const { clientWidth: width, clientHeight: height } = this.box;
    const own = members.of(group.node);
    const inside = edges.among(own);
    const largest = clamp(70 / Math.sqrt(own.length), 5, 12);
    const most = Math.abs(members.degrees[own[0]]) || 1;
    const dots = placeMembers(own.length, inside, width, height).map((point, at) => {
      const member = own[at];
      const leaf = leafSpan(members.leaves[member]);
      const part = group.subgroups?.find(({ node }) => overlaps(node, leaf)) ?? group;
      const radius = largest * (0.45 + 0.55 * Math.sqrt(members.degrees[member] / most));
      return { ...point, member, part, radius, name: members.shortName(member) };
    });
    inside.sort((one, other) => Math.abs(other.weight) - Math.abs(one.weight));
    const lines = inside.slice(0, MAX_DRAWN_EDGES).map((edge) => {
      const ends = [dots[edge.from], dots[edge.to]];
      const share = Math.abs(edge.weight / inside[0].weight);
      const element = svg("line", {
        class: edge.weight < 0 ? "edge negative" : "edge",
        "stroke-width": edges.values ? 0.5 + 3 * Math.sqrt(share) : 1,
        x1: ends[0].x,
        y1: ends[0].y,
        x2: ends[1].x,
        y2: ends[1].y,
      });
      return { ends, element };
    });
    const marked = dots.find((dot) => dot.member === found);
    const light = (dot) => {
      for (const { ends, element } of lines) element.classList.toggle("lit", ends.includes(dot));
    };
    const shapes = dots.map((dot) => this.#dotShape(dot, dot === marked, light, marked));
    const style = `--edge-opacity:${clamp(7 / Math.sqrt(lines.length), 0.15, 0.6)}`;
    const elements = [...lines.map((line) => line.element), ...shapes];
    const picture = svg("svg", { width, height, style, "aria-hidden": true }, elements);
    this.box.replaceChildren(picture);
    light(marked);
    writeNames(picture, dots, new Set([marked ?? dots[0], ...dots]), width, height);
    const drawn = lines.length < inside.length ? `the ${number(lines.length)} heaviest of ` : "";
    byId("graph-note").textContent = [
      `${counted(own.length, "member")}, and ${drawn}${counted(inside.length, "edge")} among them.`,
      "Better-connected members are larger.",
      group.subgroups ? "Colours are subgroups." : "",
      inside.some((edge) => edge.weight < 0) ? "Dashed edges are negative." : "",
      edges.complete ? "" : "The page holds only some of the edges.",
    ].join(" ");
  }

  #dotShape(dot, isMarked, light, marked) {
    const { members } = this.app;
    const { member, part, x, y, radius } = dot;
    const side = 0.886 * radius;
    const shape = members.sides?.[member]
      ? svg("rect", { x: -side, y: -side, width: 2 * side, height: 2 * side })
      : svg("circle", { r: radius });
    shape.setAttribute("fill", part.node.color);
    const degree = `${members.measure} ${number(members.degrees[member])}`;
    const onpointermove = ({ clientX, clientY }) => {
      light(dot);
      tooltip([[chip(part), " ", typed(members.names[member])], degree], clientX, clientY);
    };
    const onpointerleave = () => {
      light(marked);
      tooltip();
    };
    const events = { onclick: () => this.app.find(member), onpointermove, onpointerleave };
    const place = { class: isMarked ? "dot lit" : "dot", transform: `translate(${x} ${y})` };
    return svg("g", { ...place, ...events }, shape);
  }
}
