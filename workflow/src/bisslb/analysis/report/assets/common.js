"use strict";
// Names come from the user's file, so they only ever enter the page as text nodes.
const { summary, previews, sides, marking, network, labelTests, annotationTests, significant, otherColour } =
  JSON.parse(document.getElementById("data").textContent);
const placeOfNumber = new Map(summary.map((record, k) => [record.bicluster, k]));

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const grouped = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const link = (text, onclick) => element("button", { className: "link", onclick }, text);
const muted = (...children) => element("p", { className: "muted" }, ...children);
const named = (text) => element("span", { className: "name" }, text);
const percent = (share) => (share === null || share < 0 ? "–" : share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);

// `columns` are [title, explanation, class].
function table(columns, body) {
  const titles = columns.map(([text, title, className = ""]) => element("th", { title, className }, text));
  return element("table", {}, element("thead", {}, element("tr", {}, ...titles)), body);
}

const labelTestsOf = (record, side) => (labelTests ?? []).filter((test) => test.bicluster === record.bicluster && test.axis === side.axis);

// Whether any member of bicluster k has a value of this kind; -1 stands for none.
const has = (side, kind, k) => Boolean(side[kind]?.[k].some((value) => value >= 0));

for (const side of sides) {
  side.across = side.axis === "row" ? "columns" : "rows";
  side.homes = side.names.map(() => []);
  side.members.forEach((members, k) => members.forEach((member) => side.homes[member].push(k)));
  side.terms = side.names.map((name, member) => [name, ...(side.labels?.[member] ?? [])].map((term) => term.toLowerCase()));
  side.colours = new Map(side.colours);
  side.matches = new Set();
}
