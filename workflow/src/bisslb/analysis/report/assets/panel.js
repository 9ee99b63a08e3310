// The panel of one bicluster: what it is, what marks it, and what is known of it.
const TOP_MARKERS = 10;
// A group's markers are raised or lowered. Its members tell it from its neighbours alone, and get other words.
const RAISED = { 1: "raised", "-1": "lowered" };
const HIGHER = { 1: "higher", "-1": "lower" };

function panel(k) {
  const record = summary[k];
  const title = `${hasLetters(record) ? "Group" : "Bicluster"} ${record.short_name}${record.group_name ? `: ${record.group_name}` : ""}`;
  const hasMarkers = isGroup(record) && sides[marking].markers;
  const hasPictures = record.listed && !ofValues;
  const charts = hasPictures ? [memberCharts(record, k)] : [];
  const members = [...(hasPictures ? [preview(k)] : []), ...(record.listed && !isOneSet(k) ? [memberList(sides[marking], k)] : [])];
  return [
    element("h3", {}, title, ...numberTag(record)),
    facts(record, k),
    ...overlap(record),
    ...(hasMarkers ? markerSections(record, k) : charts),
    ...sides.flatMap((side) => makeup(side, record)),
    ...annotations(record),
    memberList(sides[1 - marking], k),
    ...(hasMarkers && record.listed ? [contrast(record, k, [...charts, ...members])] : members),
  ];
}

// In a network, rows and columns are often the same nodes.
function isOneSet(k) {
  if (!network) return false;
  const [rows, columns] = sides.map((side) => new Set(side.members[k]));
  return rows.size === columns.size && [...rows].every((node) => columns.has(node));
}

const isKnown = (value) => value !== undefined && value !== null;

function facts(record, k) {
  const own = sides[1 - marking];
  const size = isGroup(record) || isOneSet(k) ? counted(own.members[k].length, network ? "node" : own.axis) : `${counted(record.n_rows, "row")} × ${counted(record.n_columns, "column")}`;
  const kind = isMainGroup(record) ? "main group" : record.kind === "union" ? "union of smaller groups" : record.kind;
  const line = muted(kind ? `A ${kind}, with ${size}` : size);
  if (placeOfNumber.has(record.parent)) line.append(", within ", linkTo(record.parent));
  if (network && !isOneSet(k)) line.append(", and its mirror image");
  if (record.n_missing) line.append(` · ${counted(record.n_missing, "cell")} missing`);
  if (isKnown(record.support)) line.append(` · support ${record.support.toFixed(2)}${record.close_call ? ", a close call" : ""}`);
  if (isKnown(record.evidence)) line.append(` · evidence ${grouped(Math.round(record.evidence))}`);
  if (record.distinct === true) line.append(" · distinct");
  if (record.distinct === false) line.append(" · no clear gap sets it off");
  if (isKnown(record.above_shuffles)) line.append(` · ${record.above_shuffles ? "above" : "not above"} the shuffles`);
  if (record.locus) line.append(` · on one chromosome, ${record.locus}`);
  if (isKnown(record.stability)) line.append(` · found again in ${percent(record.stability)} of the refits`);
  return line;
}

function overlap(record) {
  if (!isKnown(record.overlap_ones)) return [];
  const [rows, columns] = network ? ["node", "nodes"] : [sides[1 - marking].axis, `${sides[marking].axis}s`];
  const among = record.parent && !isGroup(record) ? `In ${titleOf(record.parent)}` : "In the whole matrix";
  return [element("p", { id: "overlap" },
    `${among}, ${counted(record.overlap_rows, rows)} ${record.overlap_rows === 1 ? "has" : "have"} ${network ? "links to " : ""}at least ${grouped(record.overlap_ones)} of its ` +
    `${isGroup(record) ? "raised markers" : `${record.rate_lowered === null ? "" : "raised "}${columns}`}, where independent ${columns} would give ${expectedCount(record)}.`)];
}

const expectedCount = ({ overlap_expected: count }) => (count < 0.05 ? "<0.1" : count < 100 ? count.toFixed(1) : grouped(Math.round(count)));

// The rates that a member can have, as [kind, title, explanation].
function rateKinds(side, k) {
  const isSplit = has(side, "opposite", k);
  const words = isGroup(summary[k]) ? HIGHER : RAISED;
  return [
    ["inside", isSplit ? `In ${words[1]} ${side.across}` : "Inside", `Its share of ones in the bicluster's ${isSplit ? words[1] : ""} member ${side.across}`],
    ["opposite", `In ${words[-1]} ${side.across}`, `Its share of ones in the bicluster's ${words[-1]} member ${side.across}`],
    ["outside", "Outside", `Its share of ones in all other ${side.across}`],
    ["parent", "Rest of parent", `Its share of ones in the other ${side.across} of ${titleOf(summary[k].parent)}`],
  ];
}

function markerSections(record, k) {
  const markers = markersOf(k);
  const { across } = sides[marking];
  const count = (sign) => (isMainGroup(record) ? markers.filter(({ direction }) => direction === sign).length : null);
  const charts = [1, -1].flatMap((sign) => chart(markers, sign, RAISED[sign], count(sign), "inside", `all other ${across}`));
  return [element("section", { id: "markers" },
    element("h4", {}, isMainGroup(record) ? "Markers " : "Its best markers ", element("small", {}, `against all other ${across}`)),
    charts.length ? element("div", { className: "charts" }, ...charts) : muted("None is clear on its own.")),
  ...(isMainGroup(record) && markers.length ? [markerList(k)] : [])];
}

// What the members of bicluster k were compared with.
function reference(record, k) {
  const side = sides[marking];
  if (has(side, "opposite", k)) return `its lowered ${side.across}`;
  return has(side, "parent", k) || (ofValues && record.parent) ? `the rest of ${titleOf(record.parent)}` : `all ${isGroup(record) ? "other " : ""}${side.across}`;
}

function contrast(record, k, sections) {
  const { axis } = sides[marking];
  return element("details", { id: "contrast" }, element("summary", {}, `How the search told it from ${reference(record, k)}`),
    muted(`These are its member ${axis}s in members.tsv. They made this one split, and need not be its markers.`), ...sections);
}

function memberCharts(record, k) {
  const side = sides[marking];
  const members = side.members[k].map((_, place) => compared(side, k, place))
    .filter(({ direction, inside, outside }) => outside < 0 || direction * (inside - outside) >= 0);
  const where = has(side, "opposite", k) ? `its raised ${side.across}` : "inside";
  return element("section", { id: "member-charts", className: "charts" },
    ...[1, -1].flatMap((sign) => chart(members, sign, (isGroup(record) ? HIGHER : RAISED)[sign], null, where, reference(record, k))));
}

// The best lines of one direction, each with its two rates. `total` is how many there are, if that is to be said.
function chart(lines, sign, word, total, where, against) {
  const side = sides[marking];
  const chosen = lines.filter(({ direction }) => direction === sign).slice(0, TOP_MARKERS);
  if (!chosen.length) return [];
  const cells = chosen.flatMap(({ member, inside, outside, words }) => [
    element("span", {}, side.names[member], ...(side.captions?.[member] ? [" ", element("small", {}, side.captions[member])] : [])),
    ...(ofValues ? [element("small", { className: "words" }, words)] : [
      element("span", { className: "bars" },
        ...Object.entries({ inside, outside }).map(([className, rate]) => element("i", { className, style: `width: ${Math.max(0, rate)}%` }))),
      element("span", { className: "rates" }, percent(inside / 100), element("small", {}, outside < 0 ? "" : ` vs ${percent(outside / 100)}`)),
    ]),
  ]);
  const key = Object.entries({ inside: where, outside: against }).map(([kind, words]) => element("span", {}, element("i", { className: `swatch ${kind}` }), words));
  return [element("div", { className: sign > 0 ? "raised" : "lowered" },
    element("h5", {}, total ? `${grouped(total)} ${word} ` : capital(word), element("small", {}, total > chosen.length ? `the best ${chosen.length}` : "")),
    element("p", { className: "muted key", hidden: ofValues }, element("span", {}, "Ones:"), ...key),
    element("div", { className: "chart" }, ...cells))];
}

const TEST_COLUMNS = [
  ["Members", "How many of the bicluster's members it has; for a label, of those that have any"],
  ["Fold", "How many times more than chance would give"],
  ["q", "The hypergeometric p-value, corrected for all tests by Benjamini and Hochberg's method"],
];

function testLine(test, ...title) {
  const cells = [`${grouped(test.n_shared)} of ${grouped(test.n_members)}`, `${test.fold.toFixed(1)}×`, test.q_value];
  return element("tr", { className: Number(test.q_value) <= significant ? "" : "muted" },
    element("td", { className: "text" }, ...title), ...cells.map((text) => element("td", {}, text)));
}

function testTable(title, lines) {
  return element("div", { className: "wide" }, table([[title, "", "text"], ...TEST_COLUMNS], element("tbody", {}, ...lines)));
}

function makeup(side, record) {
  const tests = labelTestsOf(record, side);
  const colour = (test) => `background: ${side.colours.get(test.label) ?? otherColour}`;
  const parts = [...new Set(tests.map((test) => test.part))];
  return parts.map((part) => {
    const own = tests.filter((test) => test.part === part);
    const bar = own.map((test) => element("i", { title: test.label, style: `${colour(test)}; width: ${100 * test.share}%` }));
    const lines = own.map((test) => testLine(test, element("span", { className: "labelled" },
      element("i", { className: "swatch", style: colour(test) }), named(test.label))));
    return element("section", { className: "labels" },
      element("h4", {}, `Labels of its ${parts.length > 1 ? `${part} ` : ""}${network ? "node" : side.axis}s`),
      ...(own[0].n_unlabelled ? [muted(`${grouped(own[0].n_unlabelled)} more ${own[0].n_unlabelled === 1 ? "has" : "have"} no label, and ${own[0].n_unlabelled === 1 ? "is" : "are"} not counted or tested.`)] : []),
      element("div", { className: "makeup" }, ...bar), testTable("Label", lines));
  });
}

function annotations(record) {
  if (!annotationTests) return [];
  const lines = annotationTests.filter((test) => test.bicluster === record.bicluster).map((test) =>
    testLine(test, named(test.annotation), element("small", { className: "shared", title: test.shared }, `${isGroup(record) && !isMainGroup(record) ? HIGHER[test.part === "raised" ? 1 : -1] : test.part}: ${test.shared}`)));
  return [element("section", { id: "annotations" }, element("h4", {}, "Enriched annotations ", element("small", {}, `among its ${isMainGroup(record) && marking ? "markers" : "member columns"}`)),
    lines.length ? testTable("Set", lines) : muted(`None, at a false discovery rate of ${percent(significant)}.`))];
}

function preview(k) {
  const { places } = previews[k];
  const [height, width] = places.map((chosen) => chosen.length);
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
  const hint = `${thinned ? `An even sample of ${height} × ${width}. ` : ""}Dark 1, pale 0${summary[k].n_missing ? ", yellow missing" : ""}` +
    `${summary[k].rate_lowered === null ? "" : "; members with more ones come first"}. Point at a cell for its names.`;
  const caption = element("p", { className: "muted caption" }, hint);
  const nameAt = (axis, at) => sides[axis].names[sides[axis].members[k][places[axis][at]]];
  const placeOf = (share, count) => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const [y, x] = [placeOf(offsetY / canvas.clientHeight, height), placeOf(offsetX / canvas.clientWidth, width)];
    caption.textContent = `${nameAt(0, y)} × ${nameAt(1, x)}: ${value(y, x)}`;
  };
  canvas.onmouseleave = () => (caption.textContent = hint);
  return element("section", {}, element("h4", {}, "Its cells"), canvas, caption);
}
