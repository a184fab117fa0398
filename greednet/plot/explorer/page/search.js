// The search box, as a combobox.

import { byId, chip, html, number, typed } from "./dom.js";

const LISTED_MATCHES = 10;

export function setUpSearch(app) {
  const [input, list] = [byId("search"), byId("matches")];
  let [matches, active] = [[], 0];

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    if (!open) input.removeAttribute("aria-activedescendant");
  }

  function activate(at) {
    active = (at + matches.length) % matches.length;
    for (const place of matches.keys()) {
      list.children[place].setAttribute("aria-selected", place === active);
    }
    input.setAttribute("aria-activedescendant", `match-${active}`);
  }

  function choose(member) {
    show(false);
    app.find(member);
    const heading = byId("panel").querySelector("h2");
    if (heading.getBoundingClientRect().bottom > innerHeight) byId("panel").scrollIntoView();
  }

  function update() {
    const found = app.members.search(input.value);
    matches = found.slice(0, LISTED_MATCHES);
    const options = matches.map((member, at) => {
      const leaf = app.members.leaves[member];
      const group = app.view.level.find(({ node }) => node.last >= leaf);
      const attributes = { id: `match-${at}`, role: "option", onclick: () => choose(member) };
      return html("div", attributes, chip(group), typed(app.members.names[member]));
    });
    const rest = found.length - matches.length;
    const remark = found.length
      ? rest > 0 && `and ${number(rest)} more`
      : "No listed member matches";
    list.replaceChildren(...options, ...(remark ? [html("p", {}, remark)] : []));
    show(input.value.trim() !== "");
    if (matches.length) activate(0);
  }

  input.addEventListener("input", update);
  input.addEventListener("focus", update);
  input.addEventListener("blur", () => show(false));
  // The input keeps the focus, or the list would close before the click lands.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (list.hidden && (step || event.key === "Enter")) update();
    else if (event.key === "Escape" && !list.hidden) show(false);
    else if (step && matches.length) activate(active + step);
    else if (event.key === "Enter" && matches.length) choose(matches[active]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}
