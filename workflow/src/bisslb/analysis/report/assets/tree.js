// The list of biclusters: a tree that folds, sorts and is searched. A node's unions, and its small blocks, lie on shelves.
const OPEN_LINES = 16;
const MARKERS_LENGTH = 25;
const search = document.getElementById("search");
const detail = document.getElementById("detail");
const unfold = document.getElementById("unfold");
const body = document.querySelector("#biclusters tbody");
const headers = [...document.querySelectorAll("#biclusters th")];
const SHELVES = { union: ["union of groups", "unions of groups"], block: ["small local block", "small local blocks"] };
const root = { children: [], open: true, depth: -1 };
const nodes = summary.map((record, k) => ({ record, k, children: [] }));
let selected = nodes[0];
let matches = null; // the nodes that the search finds, if there is a query

for (const node of nodes) {
  const parent = nodes[placeOfNumber.get(node.record.parent)] ?? root;
  const { kind, minor } = node.record;
  node.parent = minor || kind === "union" ? ((parent.shelves ??= {})[kind] ??= { children: [], parent, kind }) : parent;
  node.parent.children.push(node);
}

const below = (node) => [...node.children, ...Object.values(node.shelves ?? {})];
const descendants = (node) => below(node).flatMap((child) => [child, ...descendants(child)]);
const ancestors = (node) => (node.parent ? [node.parent, ...ancestors(node.parent)] : []);
const isShown = (node) => (matches ? matches.has(node) : ancestors(node).every((above) => above.open));
const shown = () => descendants(root).filter(isShown);
const forks = descendants(root).filter((node) => below(node).length);

function caption({ record, k, children, kind }) {
  if (!record) return [element("span", {}, `${grouped(children.length)} ${SHELVES[kind][Number(children.length > 1)]}`)];
  const side = sides[marking];
  const sign = side.directions[k].includes(1) ? 1 : -1;
  const best = side.members[k].filter((_, place) => side.directions[k][place] === sign).slice(0, 3).map((member) => side.names[member]);
  while (best.length > 1 && best.join(", ").length > MARKERS_LENGTH) best.pop();
  const commonest = (tests) => tests.filter((test, at) => test.part !== tests[at - 1]?.part)
    .map((test) => `${percent(test.share)} ${test.label}`).join(" vs ");
  const known = [...sides.map((side) => commonest(labelTestsOf(record, side))), record.annotation].filter(Boolean);
  const markers = `${sign > 0 ? "" : "lacks "}${best.join(", ")}`;
  return [element("strong", {}, String(record.bicluster)), element("span", {}, markers, ...known.map((text) => element("small", {}, text)))];
}

function figure(record, field) {
  if (field === "rate_raised") {
    const part = record.rate_raised === null ? "lowered" : "raised";
    return [percent(record[`rate_${part}`]), element("small", {}, `vs ${percent(record[`expected_${part}`])}`)];
  }
  return [field === "stability" ? percent(record[field]) : grouped(Math.round(record[field]))];
}

for (const node of descendants(root)) {
  node.depth = node.parent.depth + 1;
  node.fold = element("span", { className: "fold" });
  if (below(node).length) {
    const onclick = (event) => {
      event.stopPropagation();
      setOpen([node], !node.open);
    };
    node.fold = element("button", { className: "fold", ariaLabel: "Fold or unfold", tabIndex: -1, onclick });
  }
  const title = element("div", { className: "node", style: `--depth: ${node.depth}` }, node.fold, ...caption(node));
  const figures = headers.slice(1).map(({ className, dataset: { field } }) =>
    element("td", { className }, ...(node.record ? figure(node.record, field) : [])));
  const onclick = () => (node.record ? select(node) : setOpen([node], !node.open));
  node.line = element("tr", { tabIndex: -1, className: node.record ? "" : "shelf", onclick },
    element("td", { className: "text" }, title), ...figures);
}

function setOpen(chosen, open) {
  chosen.forEach((node) => (node.open = open));
  const visible = new Set(shown());
  for (const node of descendants(root)) node.line.hidden = !visible.has(node);
  for (const node of forks) {
    node.fold.setAttribute("aria-expanded", Boolean(node.open));
    node.fold.style.visibility = matches ? "hidden" : "";
  }
  // The keyboard enters the list at the chosen line, or at the top if that is folded away.
  const entry = visible.has(selected) ? selected : [...visible][0];
  for (const node of visible) node.line.tabIndex = node === entry ? 0 : -1;
  unfold.hidden = Boolean(matches) || !forks.length;
  unfold.textContent = forks.every((node) => node.open) ? "Fold all" : "Unfold all";
}

function filter() {
  const query = search.value.trim().toLowerCase();
  matches = query ? new Set(nodes.filter(({ record }) => query === `#${record.bicluster}`)) : null;
  // An exact name wins over names that merely contain it: r1 should not bring up r10 to r19.
  const exact = sides.some((side) => side.terms.some((terms) => terms.includes(query)));
  for (const side of sides) {
    side.matches.clear();
    side.terms.forEach((terms, member) => {
      if (query && terms.some((term) => (exact ? term === query : term.includes(query)))) {
        side.matches.add(member);
        side.homes[member].forEach((k) => matches.add(nodes[k]));
      }
    });
  }
  document.getElementById("count").textContent = query
    ? `${grouped(matches.size)} of ${counted(nodes.length, "bicluster")} match${exact ? " exactly" : ""}`
    : `${counted(nodes.length, "bicluster")}; click a heading to sort`;
  if (matches?.size === 0) {
    setOpen([], true);
    detail.replaceChildren(muted("No listed bicluster has such a member."));
  } else select(!matches || matches.has(selected) ? selected : shown()[0]);
}

function sortBy(header) {
  const field = header.dataset.field;
  const previous = header.getAttribute("aria-sort");
  const ascending = previous ? previous === "descending" : field === "bicluster";
  headers.forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  for (const node of [root, ...forks]) node.children.sort((a, b) => (ascending ? 1 : -1) * (a.record[field] - b.record[field]));
  body.replaceChildren(...descendants(root).map((node) => node.line));
}

function select(node) {
  selected.line.setAttribute("aria-current", false);
  node.line.setAttribute("aria-current", true);
  selected = node;
  setOpen(matches ? [] : ancestors(node), true);
  detail.replaceChildren(...panel(node.k));
}

function jumpTo(k) {
  if (matches && !matches.has(nodes[k])) {
    search.value = "";
    filter();
  }
  select(nodes[k]);
  nodes[k].line.focus();
}

body.onkeydown = (event) => {
  const lines = shown();
  const at = lines.findIndex((node) => node.line.contains(event.target));
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const open = { ArrowRight: true, ArrowLeft: false }[event.key];
  if (at < 0 || (step === undefined && open === undefined)) return;
  event.preventDefault();
  if (!step) return setOpen([lines[at]], open);
  const next = lines[at + step];
  if (next?.record) select(next);
  next?.line.focus();
};
headers.forEach((header) => (header.onclick = () => sortBy(header)));
unfold.onclick = () => setOpen(forks, !forks.every((node) => node.open));
search.oninput = filter;

// The strongest groups start unfolded, as far as one screen holds them.
for (const node of nodes) node.open = node.children.length > 0 && node.parent.open && shown().length + below(node).length <= OPEN_LINES;
body.append(...descendants(root).map((node) => node.line));
filter();
