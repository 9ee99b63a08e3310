// The panel of one bicluster: what it is, what marks it, and what is known of it.
const TOP_MARKERS = 10;

function panel(k) {
  const record = summary[k];
  return [
    element("h3", {}, `Bicluster ${record.bicluster}`),
    facts(record, k),
    ...["raised", "lowered"].flatMap((part) => partRate(record, part)),
    element("section", { id: "markers", className: "charts" }, ...[1, -1].flatMap((sign) => markerChart(k, sign))),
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
    line.append(" within ", link(`bicluster ${record.parent}`, () => jumpTo(placeOfNumber.get(record.parent))));
  }
  if (network && !isOneSet(k)) line.append(", and its mirror image");
  if (record.n_missing) line.append(` · ${counted(record.n_missing, "cell")} missing`);
  if ("evidence" in record) line.append(` · evidence ${grouped(Math.round(record.evidence))}`);
  if ("stability" in record) line.append(` · found again in ${percent(record.stability)} of the refits`);
  return line;
}

function partRate(record, part) {
  const [rate, expected] = [record[`rate_${part}`], record[`expected_${part}`]];
  if (rate === null) return [];
  const subject = record.rate_lowered === null ? "It" : `Its ${part} part`;
  const background = record.parent ? `the rest of bicluster ${record.parent}` : "the background";
  return [element("p", {}, `${subject} is ${percent(rate)} ones${expected === null ? "" : `, where ${background} would give ${percent(expected)}`}.`)];
}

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

function markerChart(k, sign) {
  const side = sides[marking];
  const places = [...side.members[k].keys()].filter((place) => side.directions[k][place] === sign);
  if (!places.length) return [];
  const kinds = rateKinds(side, k);
  const cells = places.slice(0, TOP_MARKERS).flatMap((place) => {
    const rates = kinds.map(([kind]) => side[kind][k][place] / 100);
    const bars = kinds.map(([className], at) => element("i", { className, style: `width: ${100 * Math.max(0, rates[at])}%` }));
    const title = kinds.map(([, words], at) => `${words} ${percent(rates[at])}`).join(", ");
    return [
      element("span", {}, side.names[side.members[k][place]]),
      element("span", { className: "bars", title }, ...bars),
      element("span", { title }, percent(rates[0]), element("small", {}, rates.length > 1 ? ` vs ${percent(rates[1])}` : "")),
    ];
  });
  const key = kinds.map(([kind, words, title]) => element("span", { title }, element("i", { className: `swatch ${kind}` }), words));
  const part = sign > 0 ? "raised" : "lowered";
  const shown = places.length > TOP_MARKERS ? `the best ${TOP_MARKERS} of ${grouped(places.length)}` : "";
  return [element("div", { className: part },
    element("h4", {}, `${sign > 0 ? "Raised" : "Lowered"} ${network ? "node" : side.axis}s `, element("small", {}, shown)),
    element("p", { className: "muted key" }, element("span", {}, "Ones:"), ...key),
    element("div", { className: "chart" }, ...cells))];
}

const TEST_COLUMNS = [
  ["Members", "How many of the bicluster's members it has"],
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
