// The block matrix with its trees, on a canvas. A second canvas holds the highlights.

import { bandTitle, makeBands } from "./blocks.js";
import { overlaps } from "./data.js";
import { byId, clamp, html, inkOn, textWidth, themeColor, tooltip } from "./dom.js";
import { makeScale } from "./scales.js";

// In pixels: the strips of colour above and beside the cells, and the gap between.
const STRIP_ABOVE = 18;
const STRIP_BESIDE = 28;
const STRIP_GAP = 3;
const FEATURE_NAMES = 120;
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export class Matrix {
  #cursor = [0, 0];

  /** `source` is from blocks.js; `app` has the tree, and takes `open` and `highlight`. */
  constructor(source, app) {
    Object.assign(this, { source, app, box: byId("blocks"), menu: byId("scale") });
    byId("matrix-title").textContent = source.title;
    this.menu.append(...source.modes.map((mode) => html("option", {}, mode.label)));
    this.menu.addEventListener("change", () => app.draw());
    const listen = (type, handler) => this.box.addEventListener(type, handler);
    listen("pointermove", (event) =>
      this.#point(this.#cellAt(event), event.clientX, event.clientY),
    );
    listen("pointerleave", (event) => event.pointerType === "touch" || app.highlight());
    listen("blur", () => app.highlight());
    listen("focus", () => this.box.matches(":focus-visible") && this.#move([0, 0]));
    listen("click", (event) => this.#open(this.#cellAt(event)));
    listen("keydown", (event) => {
      const [i, j] = this.#cursor;
      if (ARROWS[event.key]) this.#move(ARROWS[event.key]);
      else if (event.key === "Enter") this.#open(event.shiftKey ? [-1, j] : [i, -1], true);
      else return;
      event.preventDefault();
    });
  }

  draw(view) {
    this.view = view;
    this.#layOut();
    const { rows, columns, source } = this;
    const pen = this.#pen(0);
    const mode = source.modes[this.menu.selectedIndex];
    this.cells = source.cells(rows.bands, columns.bands);
    const count = columns.bands.length;
    const values = new Float64Array(rows.bands.length * count).map((_, at) => {
      return mode.value(this.cells(Math.floor(at / count), at % count));
    });
    const scale = makeScale(mode.kind, values);
    const seam = Math.max(rows.bands.length, count) <= 50 ? 1 : 0;
    pen.fillStyle = themeColor("empty");
    pen.fillRect(0, 0, this.width, this.height);
    for (const [at, value] of values.entries()) {
      if (Number.isNaN(value)) continue;
      const [row, column] = [rows.bands[Math.floor(at / count)], columns.bands[at % count]];
      pen.fillStyle = scale.color(value);
      pen.fillRect(...snapped(column, row, seam));
    }
    this.#drawStrip(pen, rows, true);
    if (source.features) this.#drawFeatures(pen);
    else this.#drawStrip(pen, columns, false);
    if (this.treeBeside) this.#drawTree(pen, rows, true);
    if (!source.features) this.#drawTree(pen, columns, false);
    this.#outlineSelected(pen);

    const empty = values.some(Number.isNaN) ? [html("span", { class: "none" }), "none"] : [];
    byId("legend").replaceChildren(...scale.legend, ...empty);
    const pooled = [...rows.bands, ...columns.bands].some((band) => band.groups?.length > 1);
    byId("matrix-note").textContent = [
      view.magnified ? "The open group is magnified." : "Larger groups are wider.",
      pooled ? "Groups too thin to see share a row and a column." : "",
      source.note,
    ].join(" ");
  }

  /** Marks the rows of one span and the columns of another. */
  highlight(across, down) {
    const pen = this.#pen(1);
    const row = across && extent(this.rows.bands, across);
    const column = down && (down.feature ? down : extent(this.columns.bands, down));
    pen.fillStyle = pen.strokeStyle = themeColor("ink");
    pen.globalAlpha = 0.12;
    const [left, top] = [-STRIP_BESIDE - STRIP_GAP, -STRIP_ABOVE - STRIP_GAP];
    if (row) pen.fillRect(left, row.start, this.width - left, row.end - row.start);
    if (column) pen.fillRect(column.start, top, column.end - column.start, this.height - top);
    pen.globalAlpha = 1;
    if (row && column) outline(pen, snapped(column, row, 0));
  }

  #layOut() {
    const { features } = this.source;
    const { clientWidth, clientHeight } = this.box;
    const { sides } = this.app.tree;
    this.treeRoom = Math.round(clamp(0.13 * clientWidth, 36, 72));
    this.treeBeside = Boolean(features) || sides.length === 2;
    this.left = STRIP_BESIDE + STRIP_GAP + this.treeBeside * this.treeRoom + 1;
    this.top = STRIP_ABOVE + STRIP_GAP + this.treeRoom + 1;
    if (features) {
      const widths = features.map(({ label }) => 9 + textWidth(label));
      this.top = Math.ceil(Math.min(Math.max(...widths), FEATURE_NAMES));
    }
    this.width = Math.max(clientWidth - this.left - 2, 1);
    this.height = Math.max(clientHeight - this.top - 2, 1);
    const ofSide = (side) => this.view.groups.filter((group) => group.node.side === side);
    if (!this.treeBeside) {
      this.width = this.height = Math.min(this.width, this.height);
      this.left += Math.floor((clientWidth - this.left - this.width) / 2);
    }
    this.rows = makeBands(ofSide(0), this.height);
    if (features) {
      const step = this.width / features.length;
      const band = (feature, at) => ({ feature, start: at * step, end: (at + 1) * step });
      this.columns = { bands: features.map(band) };
    } else this.columns = this.treeBeside ? makeBands(ofSide(1), this.width) : this.rows;
  }

  /** A cleared canvas, whose origin is the corner of the cells. */
  #pen(layer) {
    const canvas = this.box.children[layer];
    canvas.width = this.box.clientWidth * devicePixelRatio;
    canvas.height = this.box.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(this.left, this.top);
    pen.font = `600 11px ${getComputedStyle(this.box).fontFamily}`;
    pen.textBaseline = "middle";
    return pen;
  }

  #drawStrip(pen, { bands }, beside) {
    const across = { start: -STRIP_GAP - (beside ? STRIP_BESIDE : STRIP_ABOVE), end: -STRIP_GAP };
    pen.textAlign = "center";
    for (const band of bands) {
      const { node, label } = band.groups[0];
      const seam = bands.length <= 50 ? 1 : 0;
      const [x, y, width, height] = beside
        ? snapped(across, band, seam)
        : snapped(band, across, seam);
      pen.fillStyle = node.color;
      pen.fillRect(x, y, width, height);
      // A subgroup's name is cut to its last letter before it is left out.
      const texts = [label, label.replace(/.*(?=[a-z])/, "")];
      const text = texts.find((each) => pen.measureText(each).width < width);
      pen.fillStyle = inkOn(node.color);
      if (text && height >= 10) pen.fillText(text, x + width / 2, y + height / 2 + 0.5);
    }
  }

  #drawFeatures(pen) {
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.font = pen.font.replace("600 ", "");
    pen.fillStyle = themeColor("ink");
    pen.textAlign = "left";
    let free = -Infinity;
    for (const { feature, start, end } of this.columns.bands) {
      const [middle, letters] = [(start + end) / 2, [...feature.label]];
      if (middle < free) continue;
      const text =
        letters.length > 20 ? [...letters.slice(0, 8), "…", ...letters.slice(-11)] : letters;
      pen.fillText(text.join(""), 6, middle, this.top - 8);
      free = middle + 11;
    }
    pen.restore();
  }

  #drawTree(pen, { centres }, beside) {
    const foot = -STRIP_GAP - (beside ? STRIP_BESIDE : STRIP_ABOVE);
    const tips = new Map([...centres].map(([node, centre]) => [node, [centre, foot]]));
    const point = (along, up) => (beside ? [up, along] : [along, up]);
    const { selected } = this.view;
    const [plain, open] = [new Path2D(), new Path2D()];
    for (const node of this.app.tree.merges) {
      const [one, other] = node.children.map((child) => tips.get(child));
      // A branch of isolated nodes is not drawn, so its sibling goes straight on.
      if (!one !== !other) tips.set(node, one ?? other);
      if (!one || !other) continue;
      const up = foot - 3 - node.height * (this.treeRoom - 4);
      const inside = selected && node.step <= selected.node.step && overlaps(node, selected.node);
      const path = inside ? open : plain;
      path.moveTo(...point(...one));
      for (const corner of [[one[0], up], [other[0], up], other]) path.lineTo(...point(...corner));
      tips.set(node, [(one[0] + other[0]) / 2, up]);
    }
    pen.lineWidth = centres.size > 150 ? 0.5 : 1.2;
    pen.strokeStyle = themeColor("faint");
    pen.stroke(plain);
    pen.lineWidth = 1.6;
    pen.strokeStyle = themeColor("ink");
    pen.stroke(open);
  }

  #outlineSelected(pen) {
    const { selected } = this.view;
    if (!selected) return;
    const row = extent(this.rows.bands, selected.node) ?? { start: 0, end: this.height };
    const column = extent(this.columns.bands, selected.node) ?? { start: 0, end: this.width };
    outline(pen, snapped(column, row, 0));
  }

  /** The row and the column under the pointer; -1 in a margin. */
  #cellAt({ clientX, clientY }) {
    const { left, top } = this.box.getBoundingClientRect();
    const find = ({ bands }, place) => bands.findIndex((b) => b.start <= place && place < b.end);
    return [
      find(this.rows, clientY - top - this.top),
      find(this.columns, clientX - left - this.left),
    ];
  }

  #point([i, j], x, y) {
    const [row, column] = [this.rows.bands[i], this.columns.bands[j]];
    const band = row ?? column;
    this.box.style.cursor = band?.groups ? "pointer" : "";
    if (row && column) {
      this.app.highlight(row, column);
      tooltip(this.source.describe(this.cells(i, j), row, column), x, y);
    } else if (band?.groups) {
      this.app.highlight(band, band);
      tooltip(band.groups.length > 1 ? [bandTitle(band)] : this.app.brief(band.groups[0]), x, y);
    } else this.app.highlight();
  }

  #move(step) {
    const axes = [this.rows.bands, this.columns.bands];
    this.#cursor = axes.map((bands, at) => clamp(this.#cursor[at] + step[at], 0, bands.length - 1));
    const [row, column] = axes.map((bands, at) => bands[this.#cursor[at]]);
    if (!row || !column) return;
    const { left, top } = this.box.getBoundingClientRect();
    this.#point(this.#cursor, left + this.left + column.end - 8, top + this.top + row.end - 12);
  }

  #open([i, j], byKey = false) {
    const groups = (this.rows.bands[i] ?? this.columns.bands[j])?.groups;
    if (!groups) return;
    this.app.open(groups.reduce((one, other) => (other.share > one.share ? other : one)).path);
    if (byKey) this.#move([0, 0]);
  }
}

/** Where the bands that overlap a span begin and end, if any do. */
function extent(bands, span) {
  const own = bands.filter((band) => overlaps(band, span));
  return own.length ? { start: own[0].start, end: own.at(-1).end } : undefined;
}

/** A rectangle on whole pixels, less a seam on its far sides. */
function snapped(across, down, seam) {
  const [x, y] = [Math.round(across.start), Math.round(down.start)];
  const length = (start, end) => Math.max(Math.round(end) - start - seam, 1);
  return [x, y, length(x, across.end), length(y, down.end)];
}

/** A frame that shows on any colour. */
function outline(pen, rectangle) {
  for (const [color, width] of [
    ["card", 4],
    ["ink", 2],
  ]) {
    pen.strokeStyle = themeColor(color);
    pen.lineWidth = width;
    pen.strokeRect(...rectangle);
  }
}
