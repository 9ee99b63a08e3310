// The panel of one bicluster: what it is, what marks it, and what is known of it.
const TOP_MARKERS = 10;

function panel(k) {
  const record = summary[k];
  return [
    element("h3", {}, `Bicluster ${record.bicluster}${record.group_name ? `: ${record.group_name}` : ""}`),
    facts(record, k),
    ...overlap(record),
    ...markerSections(record, k),
    ...sides.flatMap((side) => makeup(side, record)),
    ...annotations(record),
    preview(k),
    ...(isOneSet(k) ? [sides[0]] : [sides[marking], sides[1 - marking]]).map((side) => memberList(side, k)),
  ];
}

// In a network, rows and columns are often the same nodes.
function isOneSet(k) {
  if (!network) return false;
  const [rows, columns] = sides.map((side) => new Set(side.members[k].map((member) => side.names[member])));
  return rows.size === columns.size && [...rows].every((name) => columns.has(name));
}

function facts(record, k) {
  const line = muted(`${record.kind ? `A ${record.kind === "union" ? "union of smaller groups, with" : `${record.kind} of`} ` : ""}${counted(record.n_rows, "row")} × ${counted(record.n_columns, "column")}`);
  if (placeOfNumber.has(record.parent)) {
    line.append(" within ", link(titleOf(record.parent), () => jumpTo(placeOfNumber.get(record.parent))));
  }
  if (network && !isOneSet(k)) line.append(", and its mirror image");
  if (record.n_missing) line.append(` · ${counted(record.n_missing, "cell")} missing`);
  if ("evidence" in record) line.append(` · evidence ${grouped(Math.round(record.evidence))}`);
  if (record.distinct === true) line.append(" · distinct");
  if (record.distinct === false) line.append(isGroup(record) ? " · a step of a continuum" : " · no clear edge");
  if ("above_shuffles" in record) line.append(` · ${record.above_shuffles ? "above" : "not above"} the shuffles`);
  if (record.locus) line.append(` · on one chromosome, ${record.locus}`);
  if ("stability" in record) line.append(` · found again in ${percent(record.stability)} of the refits`);
  return line;
}

function overlap(record) {
  if (record.overlap_ones === null) return [];
  const [rows, columns] = network ? ["node", "nodes"] : [sides[1 - marking].axis, `${sides[marking].axis}s`];
  const among = record.parent && !isGroup(record) ? `In ${titleOf(record.parent)}` : "In the whole matrix";
  return [element("p", { id: "overlap" },
    `${among}, ${counted(record.overlap_rows, rows)} ${record.overlap_rows === 1 ? "has" : "have"} at least ${grouped(record.overlap_ones)} of its ` +
    `${isGroup(record) ? "raised markers" : `${record.rate_lowered === null ? "" : "raised "}${columns}`}, where independent ${columns} would give ${expectedCount(record)}.`)];
}

const expectedCount = ({ overlap_expected: count }) => (count < 0.05 ? "<0.1" : count < 100 ? count.toFixed(1) : grouped(Math.round(count)));

// The rates that a member can have, as [kind, title, explanation].
function rateKinds(side, k) {
  const isSplit = has(side, "opposite", k);
  return [
    ["inside", isSplit ? `in raised ${side.across}` : "inside", `Its share of ones in the bicluster's ${isSplit ? "raised " : ""}${side.across}`],
    ["opposite", `in lowered ${side.across}`, `Its share of ones in the bicluster's lowered ${side.across}`],
    ["outside", "outside", `Its share of ones in all other ${side.across}`],
    ["parent", `rest of ${summary[k].parent}`, `Its share of ones in the other ${side.across} of bicluster ${summary[k].parent}`],
  ].filter(([kind]) => has(side, kind, k));
}

// A group is set against all other rows, and then against the rest of its parent. Each chart shows its own two rates.
function markerSections(record, k) {
  const side = sides[marking];
  const members = side.members[k].map((_, place) => compared(side, k, place))
    .filter(({ direction, inside, outside }) => outside < 0 || direction * (inside - outside) >= 0);
  const isSplit = has(side, "opposite", k);
  const within = isSplit ? `its lowered ${side.across}` : has(side, "parent", k) ? `the rest of ${titleOf(record.parent)}` : null;
  const section = (id, markers, against) => element("section", { id, className: "charts" },
    ...[1, -1].flatMap((sign) => markerChart(markers, sign, isSplit ? `its raised ${side.across}` : "inside", against)));
  if (!(isGroup(record) && side.markers)) return [section("markers", members, within ?? `all ${side.across}`)];
  return [section("markers", markersOf(k), `all other ${side.across}`), ...(within ? [section("markers-in-parent", members, within)] : [])];
}

function markerChart(markers, sign, where, against) {
  const side = sides[marking];
  const chosen = markers.filter(({ direction }) => direction === sign).slice(0, TOP_MARKERS);
  if (!chosen.length) return [];
  const cells = chosen.flatMap(({ member, inside, outside }) => [
    element("span", {}, side.names[member], ...(side.captions?.[member] ? [" ", element("small", {}, side.captions[member])] : [])),
    element("span", { className: "bars" },
      ...Object.entries({ inside, outside }).map(([className, rate]) => element("i", { className, style: `width: ${Math.max(0, rate)}%` }))),
    element("span", {}, percent(inside / 100), element("small", {}, outside < 0 ? "" : ` vs ${percent(outside / 100)}`)),
  ]);
  const key = Object.entries({ inside: where, outside: against }).map(([kind, words]) => element("span", {}, element("i", { className: `swatch ${kind}` }), words));
  return [element("div", { className: sign > 0 ? "raised" : "lowered" },
    element("h4", {}, `${sign > 0 ? "Raised" : "Lowered"} `, element("small", {}, `against ${against}`)),
    element("p", { className: "muted key" }, element("span", {}, "Ones:"), ...key),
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
    testLine(test, named(test.annotation), element("small", { className: "shared", title: test.shared }, `${test.part}: ${test.shared}`)));
  return [element("section", { id: "annotations" }, element("h4", {}, "Enriched annotations"),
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
    `${summary[k].rate_lowered === null ? "" : "; raised members come first"}. Point at a cell for its names.`;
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
