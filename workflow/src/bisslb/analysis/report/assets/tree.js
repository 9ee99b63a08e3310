// The list of biclusters: a tree that folds, sorts and is searched. A node's unions, and its small blocks, lie on shelves.
const MARKERS_LENGTH = 30;
const detail = document.getElementById("detail");
const unfold = document.getElementById("unfold");
const body = document.querySelector("#biclusters tbody");
const headers = [...document.querySelectorAll("#biclusters th")];
const SHELVES = { union: ["union of groups", "unions of groups"], block: ["small local block", "small local blocks"] };
const root = { children: [], open: true, depth: -1 };
const nodes = summary.map((record, k) => ({ record, k, children: [] }));
const mainGroups = nodes.filter(({ record }) => isMainGroup(record));
const sizeOf = ({ k }) => sides[1 - marking].members[k].length;
let selected = [...mainGroups].sort((a, b) => sizeOf(b) - sizeOf(a))[0] ?? nodes[0];
let matches = null; // the nodes that the search finds, the best first, if there is a query

const parentOf = (node) => nodes[placeOfNumber.get(node.record.parent)];
const lineage = (node) => (node ? [node, ...lineage(parentOf(node))] : []);
const leadToMain = new Set(mainGroups.flatMap(lineage));

for (const node of nodes) {
  const parent = parentOf(node) ?? root;
  const { kind, minor } = node.record;
  const isShelved = minor || (kind === "union" && !leadToMain.has(node));
  node.parent = isShelved ? ((parent.shelves ??= {})[kind] ??= { children: [], parent, kind }) : parent;
  node.parent.children.push(node);
}

const below = (node) => [...node.children, ...Object.values(node.shelves ?? {})];
const descendants = (node) => below(node).flatMap((child) => [child, ...descendants(child)]);
const ancestors = (node) => (node.parent ? [node.parent, ...ancestors(node.parent)] : []);
const shown = () => (matches ? [...matches] : descendants(root).filter((node) => ancestors(node).every((above) => above.open)));
const forks = descendants(root).filter((node) => below(node).length);

// A group's most telling markers, or a block's best members, after their sign.
function knownBy({ record, k }) {
  if (record.known_by) return record.known_by;
  const { members, directions } = sides[marking];
  const sign = directions[k].includes(1) ? 1 : -1;
  return [sign, members[k].filter((_, place) => directions[k][place] === sign).slice(0, 3)];
}

function caption(node) {
  const { record, children, kind } = node;
  if (!record) return [element("span", {}, `${grouped(children.length)} ${SHELVES[kind][Number(children.length > 1)]}`)];
  const [sign, lines] = knownBy(node);
  const best = lines.map((line) => described(sides[marking], line));
  while (best.length > 1 && best.join(", ").length > MARKERS_LENGTH) best.pop();
  const commonest = (tests) => tests.filter((test, at) => test.part !== tests[at - 1]?.part)
    .map((test) => `${percent(test.share)} ${test.label}${test.n_unlabelled ? ` (${grouped(test.n_unlabelled)} unlabelled)` : ""}`).join(" vs ");
  const doubt = record.above_shuffles === false && "not above the shuffles";
  const known = [...sides.map((side) => commonest(labelTestsOf(record, side))), record.annotation, record.locus, doubt].filter(Boolean);
  const markers = `${record.group_name ? `${record.group_name}: ` : ""}${sign < 0 && best.length ? (ofValues ? "low in " : "lacks ") : ""}${best.join(", ") || "no clear marker"}`;
  const tag = mainGroups.includes(node) ? [" ", element("span", { className: "tag" }, "main")] : [];
  node.verdict = element("small", { className: "verdict" });
  return [element("i", { className: "swatch", style: `background: ${record.colour}` }),
    element("span", {}, element("strong", { title: record.short_name }, shortName(record)), ...numberTag(record), " ", markers, ...tag, node.verdict, ...known.map((text) => element("small", {}, text)))];
}

function figure(record, field) {
  if (record[field] === null) return [];
  if (field === "overlap_rows") return [grouped(record[field]), element("small", {}, `vs ${expectedCount(record)}`)];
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
  body.classList.toggle("searching", Boolean(matches));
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

// Says beside a bicluster what the first name that was found does in it, and returns its rank: the lower, the earlier.
function judge(node) {
  const side = sides[marking];
  const isFound = ({ member }) => side.matches.has(member);
  const marker = markersOf(node.k).find(isFound);
  const place = side.members[node.k].findIndex((member) => side.matches.has(member));
  const found = marker ?? (place < 0 ? null : compared(side, node.k, place));
  if (!found) {
    // A label leads to the groups that are most made of it.
    const { members, matches: lines } = sides[1 - marking];
    return 100 + 2 * !node.record.main - members[node.k].filter((line) => lines.has(line)).length / sizeOf(node);
  }
  const isContrast = !marker && isGroup(node.record);
  const against = isContrast ? ` than in ${reference(node.record, node.k)}` : "";
  const isShown = found.words || (found.outside >= 0 && found.direction * (found.inside - found.outside) > 0);
  node.verdict.textContent = `${side.names[found.member]} ${(isContrast ? HIGHER : RAISED)[found.direction]}${against}${isShown ? `: ${rates(found)}` : ""}`;
  // Raised in main groups, then in others; lowered likewise; and last where it is a member but no marker.
  const tier = 4 * isContrast + 2 * (found.direction < 0) + !node.record.main;
  return 2 * tier - (marker ? Math.abs(found.inside - found.outside) / 100 : 0);
}

function filter() {
  matches = query() ? new Set(nodes.filter(({ record }) => isCalled(record))) : null;
  for (const side of sides) side.matches.forEach((line) => side.homes.get(line)?.forEach((k) => matches.add(nodes[k])));
  nodes.forEach((node) => (node.verdict.textContent = ""));
  if (matches) {
    nodes.filter(({ k }) => markersOf(k).some(({ member }) => sides[marking].matches.has(member))).forEach((node) => matches.add(node));
    const ranks = new Map([...matches].map((node) => [node, isNamed(node.record) ? -3 : isCalled(node.record) ? -2 : judge(node)]));
    matches = new Set([...matches].sort((a, b) => ranks.get(a) - ranks.get(b) || a.k - b.k));
  }
  arrange();
  const total = counted(summary.filter(({ listed }) => listed).length, "bicluster");
  document.getElementById("count").textContent = matches ? `${grouped(matches.size)} found` : `${total}; click a heading to sort`;
  if (matches?.size === 0) {
    setOpen([], true);
    detail.replaceChildren(muted("No group or block on this page matches."));
  } else select(matches ? shown()[0] : selected);
}

function arrange() {
  body.replaceChildren(...new Set([...(matches ?? []), ...descendants(root)].map((node) => node.line)));
}

function sortBy(header) {
  const field = header.dataset.field;
  const previous = header.getAttribute("aria-sort");
  const ascending = previous ? previous === "descending" : field === "bicluster";
  headers.forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const byField = (a, b) => (ascending ? 1 : -1) * (a.record[field] - b.record[field]);
  for (const node of [root, ...forks]) node.children.sort(byField);
  if (matches) matches = new Set([...matches].sort(byField));
  arrange();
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
    search.dispatchEvent(new Event("input"));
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
search.addEventListener("input", filter);

for (const button of document.querySelectorAll("#leaders [data-bicluster]")) {
  const k = placeOfNumber.get(Number(button.dataset.bicluster));
  button.onclick = () => jumpTo(k);
}

// The tree starts unfolded down to the main groups.
for (const node of nodes) node.open = leadToMain.has(node) && !mainGroups.includes(node);
filter();
