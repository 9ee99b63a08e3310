// Names come from the user's file, so they only ever enter the page as text nodes.
const packed = Uint8Array.from(atob(document.getElementById("data").textContent), (letter) => letter.charCodeAt(0));
const { summary, previews, sides, marking, network, labelTests, annotationTests, significant, otherColour } =
  await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
const ofValues = Boolean(sides[1].means); // such a fit has no rates of ones, and its markers are told in words
const MAX_PARTS = 4; // of a short name such as A+B+C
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
const isMainGroup = (record) => Boolean(record.main) && isGroup(record);
const hasLetters = (record) => record.short_name !== String(record.bicluster);
const numberTag = (record) => (record.listed && hasLetters(record) ? [" ", element("small", { className: "number", title: "Its number in the tables" }, `#${record.bicluster}`)] : []);
const capital = (words) => words[0].toUpperCase() + words.slice(1);

function shortName({ short_name: name }) {
  const parts = name.split("+");
  return parts.length > MAX_PARTS ? `${parts.slice(0, 2).join("+")}+${parts.length - 2} more` : name;
}

function titleOf(number) {
  const record = summary[placeOfNumber.get(number)];
  const name = record && hasLetters(record) ? shortName(record) : `bicluster ${number}`;
  return record?.group_name ? `${name} (${record.group_name})` : name;
}

const linkTo = (number) => (placeOfNumber.has(number) ? link(titleOf(number), () => jumpTo(placeOfNumber.get(number))) : titleOf(number));
const observedIn = (side, line) => sides.find((other) => other !== side).names.length - side.missing[line];
const rateOf = (side, line) => side.ones[line] / (observedIn(side, line) || 1);
const rates = ({ inside, outside, words }) => words ?? `${percent(inside / 100)} vs ${percent(outside / 100)}`;
const described = (side, member) => (side.captions?.[member] ? `${side.names[member]} (${side.captions[member]})` : side.names[member]);

// A group's markers against all other rows, the best first: all of a main group, and a few of any other.
const markersOf = (k) => (sides[marking].markers?.[k] ?? []).map(([member, direction, inside, outside, words]) => ({ member, direction, inside, outside, words }));

// A member with the rate that it was compared with. Across rows of both signs, that is its rate in the other rows.
function compared(side, k, place) {
  const against = ["opposite", "parent"].find((kind) => side[kind]?.[k][place] >= 0);
  const member = side.members[k][place];
  // A block's rows were chosen for their ones, so the rate outside them would be too low.
  const outside = against ? side[against][k][place] : isGroup(summary[k]) || ofValues ? side.outside?.[k][place] : 100 * rateOf(side, member);
  return { member, direction: side.directions[k][place], inside: side.inside?.[k][place] ?? -1, outside: outside ?? -1 };
}

const labelTestsOf = (record, side) => (labelTests ?? []).filter((test) => test.bicluster === record.bicluster && test.axis === side.axis);

// Whether any member of bicluster k has a value of this kind; -1 stands for none.
const has = (side, kind, k) => Boolean(side[kind]?.[k].some((value) => value >= 0));

for (const side of sides) {
  side.across = side.axis === "row" ? "columns" : "rows";
  side.homes = new Map();
  side.members.forEach((members, k) => members.forEach((member) => side.homes.get(member)?.push(k) ?? side.homes.set(member, [k])));
  side.colours = new Map(side.colours);
  side.matches = new Set();
}
