// The long lists of a panel: a main group's markers, and a bicluster's rows or columns, the best first.
const PAGE = 200;
const MAX_LINKS = 3;

function markerList(k) {
  const markers = markersOf(k);
  const rate = (kind) => (place) => [percent(markers[place][kind] / 100)];
  const side = sides[marking];
  const measures = ofValues ? [[`Against all other ${side.across}`, "", "", (place) => [markers[place].words]]] : [
    ["Inside", `Its share of ones in the group's ${side.across}`, "", rate("inside")],
    ["Outside", `Its share of ones in all other ${side.across}`, "", rate("outside")],
  ];
  return lineList("marker-list", counted(markers.length, "marker"), side, markers.map(({ member }) => member), markers.map(({ direction }) => direction), RAISED, measures);
}

function memberList(side, k) {
  const members = side.members[k];
  const share = (kind) => (place) => [percent(side[kind][k][place] / 100)];
  const kinds = [...rateKinds(side, k), ["probability", "Prob.", "The probability that it is a member"], ["stability", "Stable", "The share of refits that found it here"]];
  const columns = kinds.filter(([kind]) => has(side, kind, k)).map(([kind, words, title]) => [words, title, "", share(kind)]);
  // That a group's rows are in its ancestors too goes without saying.
  const implied = new Set(side === sides[marking] ? [k] : lineage(nodes[k]).map((node) => node.k));
  const others = (member) => side.homes.get(member).filter((other) => !implied.has(other));
  if (members.some((member) => others(member).length)) {
    columns.push(["Also in", "Its other groups and blocks", "", (place) => homeLinks(others(members[place]))]);
  }
  const isContrast = isGroup(summary[k]) && side === sides[marking];
  const title = counted(members.length, isOneSet(k) ? "node" : isContrast ? `member ${side.axis}` : side.axis);
  return lineList(`${side.axis}-members`, title, side, members, side.directions[k], isContrast ? HIGHER : RAISED, columns);
}

// `words` name the two directions, and `measures` are [title, explanation, class, a function from a place to its cell].
function lineList(id, title, side, lines, directions, words, measures) {
  const columns = [["Name", "", "text", (place) => [named(side.names[lines[place]])]]];
  if (side.captions) columns.push(["Info", "", "text", (place) => [named(side.captions[lines[place]])]]);
  if (side.labels) columns.push(["Label", "", "text", (place) => [named(side.labels[lines[place]].join(", "))]]);
  if (directions.includes(-1)) columns.push(["Is", "", "text", (place) => [words[directions[place]]]]);
  columns.push(...measures);
  const matched = (place) => side.matches.has(lines[place]);
  const waiting = [...lines.keys()].sort((a, b) => matched(b) - matched(a));
  const list = element("tbody", { onkeydown: rove });
  const more = link("", () => extend(10 * PAGE));
  function extend(count) {
    for (const place of waiting.splice(0, count)) {
      const cells = columns.map(([, , className, content]) => element("td", { className }, ...content(place)));
      list.append(element("tr", { className: matched(place) ? "match" : "", tabIndex: list.firstChild ? -1 : 0 }, ...cells));
    }
    more.textContent = `Show more (${grouped(waiting.length)} left)`;
    more.hidden = !waiting.length;
  }
  extend(PAGE);
  const signs = [1, -1].filter((sign) => directions.includes(sign));
  const copies = signs.map((sign) => copyLink(`Copy ${signs.length > 1 || id === "marker-list" ? words[sign] : "names"}`,
    lines.filter((_, place) => directions[place] === sign).map((line) => side.names[line])));
  return element("section", { id, className: "lines" },
    element("div", { className: "heading" }, element("h4", { style: "margin-right: auto" }, title), ...copies),
    element("div", { className: "scroll" }, table(columns, list), more));
}

// A list is one tab stop: up and down go from line to line, and left and right through a line's links.
function rove(event) {
  const line = event.target.closest("tr");
  const stops = [line, ...line.querySelectorAll("button")];
  const at = stops.indexOf(event.target);
  const next = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling, ArrowRight: stops[at + 1], ArrowLeft: stops[at - 1] }[event.key];
  if (!next) return;
  event.preventDefault();
  event.currentTarget.querySelector("[tabindex='0']").tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}

function copyLink(words, names) {
  const copy = link(words, async () => {
    try {
      await navigator.clipboard.writeText(names.map(spreadsheetText).join("\n"));
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "No clipboard: see the .tsv files";
    }
  });
  return copy;
}

// The rule of members.tsv, since copied names are often pasted into a spreadsheet.
function spreadsheetText(name) {
  const text = /^['\s]*[=+\-@]/.test(name) ? `'${name}` : name;
  return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function homeLinks(others) {
  const links = others.slice(0, MAX_LINKS).map((other) => Object.assign(link(shortName(summary[other]), () => jumpTo(other)), { tabIndex: -1 }));
  return others.length > MAX_LINKS ? [...links, element("small", {}, `+${others.length - MAX_LINKS}`)] : links;
}
