"use strict";
// Names come from the user's file, so they only ever enter the page as text nodes.
const { summary, previews, sides } = JSON.parse(document.getElementById("data").textContent);
const PAGE = 200;
const MAX_LINKS = 3;
const search = document.getElementById("search");
const detail = document.getElementById("detail");
const body = document.querySelector("#biclusters tbody");
const headers = [...document.querySelectorAll("#biclusters th")];
let selected = 0;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const grouped = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const link = (text, onclick) => element("button", { className: "link", onclick }, text);

function formatted(field, value) {
  if (value === null) return "–";
  if (field === "density") return `${Math.round(100 * value)}%`;
  if (field === "evidence") return value.toFixed(1);
  return typeof value === "number" && field !== "bicluster" ? grouped(value) : String(value);
}

for (const side of sides) {
  side.homes = side.names.map(() => []);
  side.members.forEach((members, k) => members.forEach((member) => side.homes[member].push(k)));
  side.terms = side.names.map((name, member) => [name, ...(side.labels?.[member] ?? [])].map((term) => term.toLowerCase()));
  side.matches = new Set();
}

const lines = summary.map((record, k) => {
  const cells = headers.map(({ className, dataset: { field } }) =>
    element("td", { className }, formatted(field, record[field])));
  return element("tr", { tabIndex: -1, onclick: () => select(k) }, ...cells);
});

function filter() {
  const query = search.value.trim().toLowerCase();
  const found = new Set();
  // An exact name wins over names that merely contain it: r1 should not bring up r10 to r19.
  const exact = sides.some((side) => side.terms.some((terms) => terms.includes(query)));
  for (const side of sides) {
    side.matches.clear();
    side.terms.forEach((terms, member) => {
      if (query && terms.some((term) => (exact ? term === query : term.includes(query)))) {
        side.matches.add(member);
        side.homes[member].forEach((k) => found.add(k));
      }
    });
  }
  lines.forEach((line, k) => {
    line.hidden = Boolean(query) && !found.has(k) && query !== `#${summary[k].bicluster}`;
  });
  const shown = visibleLines();
  document.getElementById("count").textContent = query
    ? `${grouped(shown.length)} of ${counted(lines.length, "bicluster")} match${exact ? " exactly" : ""}`
    : `${counted(lines.length, "bicluster")}; click a heading to sort`;
  if (shown.length) select(lines[selected].hidden ? lines.indexOf(shown[0]) : selected);
  else detail.replaceChildren(element("p", { className: "muted" }, "No listed bicluster has such a member."));
}

function visibleLines() {
  return [...body.children].filter((line) => !line.hidden);
}

function sortBy(header) {
  const field = header.dataset.field;
  const previous = header.getAttribute("aria-sort");
  const ascending = previous ? previous === "descending" : field === "bicluster" || field.endsWith("label");
  headers.forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  const order = [...summary.keys()].sort((a, b) => (ascending ? 1 : -1) * compare(summary[a][field], summary[b][field]));
  body.replaceChildren(...order.map((k) => lines[k]));
}

function select(k) {
  for (const [index, current] of [[selected, false], [k, true]]) {
    lines[index].setAttribute("aria-current", current);
    lines[index].tabIndex = current ? 0 : -1;
  }
  selected = k;
  const record = summary[k];
  const facts = [`${counted(record.n_rows, "row")} × ${counted(record.n_columns, "column")}`];
  facts.push(`${formatted("density", record.density)} ones`);
  if (record.n_missing) facts.push(`${counted(record.n_missing, "cell")} missing`);
  if ("evidence" in record) facts.push(`evidence ${formatted("evidence", record.evidence)}`);
  for (const { axis } of sides) {
    const label = record[`${axis}_label`];
    if (label) facts.push(`${axis}s closest to ${label} (Jaccard ${record[`${axis}_label_jaccard`].toFixed(2)})`);
  }
  detail.replaceChildren(
    element("h3", {}, `Bicluster ${record.bicluster}`),
    element("p", { className: "muted" }, facts.join(" · ")),
    ...preview(k),
    element("div", { className: "pair" }, ...sides.map((side) => memberList(side, k))),
  );
}

function jumpTo(k) {
  if (lines[k].hidden) {
    search.value = "";
    filter();
  }
  select(k);
  lines[k].focus();
}

function preview(k) {
  const [height, width] = previews[k].shape;
  const [ones, missing] = [previews[k].ones, previews[k].missing].map((packed) => atob(packed ?? ""));
  const bit = (bytes, cell) => (bytes.charCodeAt(cell >> 3) >> (7 - (cell & 7))) & 1;
  const value = (y, x) => (bit(missing, y * width + x) ? "missing" : bit(ones, y * width + x));
  const canvas = element("canvas", { width, height, ariaLabel: "The cells of this bicluster" });
  canvas.style.height = `${Math.min(180, 18 * height)}px`;
  canvas.style.maxWidth = `${32 * width}px`;
  const context = canvas.getContext("2d");
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      context.fillStyle = { 0: "#e6f1f8", 1: "#0072b2", missing: "#f3e6a8" }[value(y, x)];
      context.fillRect(x, y, 1, 1);
    }
  }
  const thinned = height < summary[k].n_rows || width < summary[k].n_columns;
  const hint = `${thinned ? `An even sample of ${height} × ${width} cells` : "Its cells"}: dark 1, pale 0` +
    `${summary[k].n_missing ? ", yellow missing" : ""}. Point at one for its names.`;
  const caption = element("p", { className: "muted caption" }, hint);
  const nameAt = (side, place, count) => side.names[side.members[k][Math.floor((place * side.members[k].length) / count)]];
  const placeOf = (share, count) => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const [y, x] = [placeOf(offsetY / canvas.clientHeight, height), placeOf(offsetX / canvas.clientWidth, width)];
    caption.textContent = `${nameAt(sides[0], y, height)} × ${nameAt(sides[1], x, width)}: ${value(y, x)}`;
  };
  canvas.onmouseleave = () => (caption.textContent = hint);
  return [canvas, caption];
}

function memberList(side, k) {
  const members = side.members[k];
  const negatives = summary[k][`n_negative_${side.axis}s`]; // they come last among the members
  const columns = [["Name", "text", (place) => [side.names[members[place]]]]];
  if (side.labels) columns.push(["Label", "text", (place) => [side.labels[members[place]].join(", ")]]);
  if (summary[k].n_negative_rows || summary[k].n_negative_columns) {
    columns.push(["Sign", "", (place) => [place < members.length - negatives ? "+" : "−"]]);
  }
  if (side.percents) columns.push(["Prob.", "", (place) => [(side.percents[k][place] / 100).toFixed(2)]]);
  if (members.some((member) => side.homes[member].length > 1)) {
    columns.push(["Also in", "", (place) => otherHomes(side.homes[members[place]], k)]);
  }
  const matched = (place) => side.matches.has(members[place]);
  const waiting = [...members.keys()].sort((a, b) => matched(b) - matched(a));
  const list = element("tbody", {});
  const more = link("", () => extend(10 * PAGE));
  function extend(count) {
    for (const place of waiting.splice(0, count)) {
      const cells = columns.map(([, className, content]) => element("td", { className }, ...content(place)));
      list.append(element("tr", { className: matched(place) ? "match" : "" }, ...cells));
    }
    more.textContent = `Show more (${grouped(waiting.length)} left)`;
    more.hidden = !waiting.length;
  }
  extend(PAGE);
  const copy = link("Copy names", async () => {
    try {
      await navigator.clipboard.writeText(members.map((member) => spreadsheetText(side.names[member])).join("\n"));
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "No clipboard: see members.tsv";
    }
  });
  const head = element("tr", {}, ...columns.map(([title, className]) => element("th", { className }, title)));
  return element("div", { id: `${side.axis}-members` },
    element("div", { className: "heading" }, element("h4", {}, counted(members.length, side.axis)), copy),
    element("div", { className: "scroll" }, element("table", {}, element("thead", {}, head), list), more));
}

// The rule of members.tsv, since copied names are often pasted into a spreadsheet.
function spreadsheetText(name) {
  const text = /^['\s]*[=+\-@]/.test(name) ? `'${name}` : name;
  return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function otherHomes(homes, k) {
  const others = homes.filter((other) => other !== k);
  const links = others.slice(0, MAX_LINKS).map((other) => link(String(summary[other].bicluster), () => jumpTo(other)));
  return others.length > MAX_LINKS ? [...links, element("small", {}, `+${others.length - MAX_LINKS}`)] : links;
}

body.append(...lines);
body.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const shown = visibleLines();
  const next = shown[shown.indexOf(lines[selected]) + step];
  if (next) jumpTo(lines.indexOf(next));
};
headers.forEach((header) => (header.onclick = () => sortBy(header)));
search.oninput = filter;
filter();
