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

const isGroup = (record) => record.kind === "group" || record.kind === "union";
const titleOf = (number) => summary[placeOfNumber.get(number)]?.group_name || `bicluster ${number}`;
const described = (side, member) => (side.captions?.[member] ? `${side.names[member]} (${side.captions[member]})` : side.names[member]);

// A group's markers against all other rows, the best first.
const markersOf = (k) => (sides[marking].markers?.[k] ?? []).map(([member, direction, inside, outside]) => ({ member, direction, inside, outside }));

// A member with the rate that it was compared with. Across rows of both signs, that is its rate in the other rows.
function compared(side, k, place) {
  const against = ["opposite", "parent"].find((kind) => side[kind]?.[k][place] >= 0);
  const member = side.members[k][place];
  // A block's rows were chosen for their ones, so the rate outside them would be too low.
  const outside = against ? side[against][k][place] : isGroup(summary[k]) ? side.outside?.[k][place] : side.overall[member];
  return { member, direction: side.directions[k][place], inside: side.inside?.[k][place] ?? -1, outside: outside ?? -1 };
}

const labelTestsOf = (record, side) => (labelTests ?? []).filter((test) => test.bicluster === record.bicluster && test.axis === side.axis);

// Whether any member of bicluster k has a value of this kind; -1 stands for none.
const has = (side, kind, k) => Boolean(side[kind]?.[k].some((value) => value >= 0));

for (const side of sides) {
  side.across = side.axis === "row" ? "columns" : "rows";
  side.homes = side.names.map(() => []);
  side.members.forEach((members, k) => members.forEach((member) => side.homes[member].push(k)));
  side.terms = side.names.map((name, member) => [name, side.captions?.[member] ?? name, ...(side.labels?.[member] ?? [])].map((term) => term.toLowerCase()));
  side.colours = new Map(side.colours);
  side.matches = new Set();
}
