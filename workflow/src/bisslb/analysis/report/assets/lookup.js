// The search box, and what it says of a row or a column, whether or not a bicluster has it.
const MAX_ANSWERS = 5;
const search = document.getElementById("search");
const query = () => search.value.trim().toLowerCase();
const isNamed = (record) => [record.listed && `#${record.bicluster}`, hasLetters(record) && record.short_name.toLowerCase()].includes(query());
const isCalled = (record) => isNamed(record) || Boolean(record.group_name?.toLowerCase().includes(query()));
const joined = (parts) => parts.flatMap((part, at) => [at ? ", " : "", part].flat());

// Fills each side's `matches`, by name, caption or label. A whole name wins: r1 should not bring up r10 to r19.
function findLines() {
  const text = query();
  const linesWhere = (fits) => sides.map((side) => side.names.flatMap((name, line) =>
    (fits(name) || fits(side.captions?.[line] ?? "") || side.labels?.[line].some(fits) ? [line] : [])));
  let found = text ? linesWhere((term) => term.toLowerCase() === text) : [[], []];
  if (text && !found.some((lines) => lines.length) && !summary.some(isNamed)) found = linesWhere((term) => term.toLowerCase().includes(text));
  sides.forEach((side, axis) => (side.matches = new Set(found[axis])));
}

function membership(side, line) {
  const number = side.group[line];
  if (!number) return [];
  const support = side.support?.[line] >= 0 ? `, with a support of ${(side.support[line] / 100).toFixed(2)}` : "";
  if (!sides[marking].markers) return ["Its strongest block is ", linkTo(number), `${support}. `];
  const finest = side.finest[line] && side.finest[line] !== number ? ["Its finest group is ", linkTo(side.finest[line]), ". "] : [];
  const shares = (side.shares ?? []).flatMap((ranked, rank) => (ranked[line] ? [`${ranked[line]}% ${titleOf(side.shareGroups[rank][line])}`] : []));
  const isBetween = shares.length && side.shareGroups[0][line] !== number;
  return ["In group ", linkTo(number), `${support}. `, ...finest, shares.length ? `Shares: ${shares.join(", ")}. ` : "",
    isBetween ? "It lies between groups, so its shares say more than its label. " : ""];
}

function markedGroups(line) {
  const marked = summary.flatMap((record, k) => (isMainGroup(record) ? markersOf(k).filter(({ member }) => member === line).map((marker) => ({ ...marker, record })) : []));
  if (!marked.length) return ["It marks no main group. "];
  return [[1, "Raised"], [-1, "Lowered"]].flatMap(([sign, word]) => {
    const own = marked.filter(({ direction }) => direction === sign);
    return own.length ? [`${word} in `, ...joined(own.map((marker) => [linkTo(marker.record.bicluster), ` (${rates(marker)})`])), ". "] : [];
  });
}

function overall(side, line) {
  if (ofValues) return side.means ? `Its mean is ${side.means[line]}.` : "";
  if (network) return `It has ${counted(side.ones[line], "link")}.`;
  const among = `${grouped(observedIn(side, line))} ${side.missing[line] ? "observed " : ""}${side.across}`;
  return `Ones in ${grouped(side.ones[line])} of ${among} (${percent(rateOf(side, line))}).`;
}

function answer(side, line) {
  const isMember = (network ? sides : [side]).some(({ homes }) => homes.has(line));
  const place = side.markers ? markedGroups(line) : side.group ? membership(side, line) : [];
  return element("p", {}, element("small", {}, `${network ? "node" : side.axis} `), element("strong", {}, described(side, line)), " ",
    ...(place.length || isMember ? place : ["In none of the biclusters on this page. "]), overall(side, line),
    side.labels?.[line].length ? ` Label: ${side.labels[line].join(", ")}.` : "");
}

search.addEventListener("input", () => {
  findLines();
  const found = (network ? [sides[0]] : sides).flatMap((side) => [...side.matches].map((line) => [side, line]));
  const answers = found.slice(0, MAX_ANSWERS).map(([side, line]) => answer(side, line));
  if (found.length > MAX_ANSWERS) answers.push(muted(`The first ${MAX_ANSWERS} of ${grouped(found.length)} that match.`));
  if (query() && !found.length && !summary.some(isCalled)) answers.push(muted("No name or label in this matrix matches."));
  document.getElementById("found").replaceChildren(...answers);
});
