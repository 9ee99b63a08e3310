// The list of a bicluster's rows or columns, the best markers first.
const PAGE = 200;
const MAX_LINKS = 3;

function memberList(side, k) {
  const members = side.members[k];
  const share = (kind) => (place) => [percent(side[kind][k][place] / 100)];
  const capital = (words) => words[0].toUpperCase() + words.slice(1);
  const columns = [["Name", "", "text", (place) => [named(side.names[members[place]])]]];
  if (side.captions) columns.push(["Info", "", "text", (place) => [named(side.captions[members[place]])]]);
  if (side.labels) columns.push(["Label", "", "text", (place) => [named(side.labels[members[place]].join(", "))]]);
  if (side.directions[k].includes(-1)) {
    columns.push(["Is", "", "text", (place) => [side.directions[k][place] > 0 ? "raised" : "lowered"]]);
  }
  columns.push(...rateKinds(side, k).map(([kind, words, title]) => [capital(words), title, "", share(kind)]));
  if (side.probability) columns.push(["Prob.", "The probability that it is a member", "", share("probability")]);
  if (side.stability) columns.push(["Stable", "The share of refits that found it here", "", share("stability")]);
  if (members.some((member) => side.homes[member].length > 1)) {
    columns.push(["Also in", "Its other biclusters", "", (place) => otherHomes(side.homes[members[place]], k)]);
  }
  const matched = (place) => side.matches.has(members[place]);
  const waiting = [...members.keys()].sort((a, b) => matched(b) - matched(a));
  const list = element("tbody", {});
  const more = link("", () => extend(10 * PAGE));
  function extend(count) {
    for (const place of waiting.splice(0, count)) {
      const cells = columns.map(([, , className, content]) => element("td", { className }, ...content(place)));
      list.append(element("tr", { className: matched(place) ? "match" : "" }, ...cells));
    }
    more.textContent = `Show more (${grouped(waiting.length)} left)`;
    more.hidden = !waiting.length;
  }
  extend(PAGE);
  const isSplit = side.directions[k].includes(1) && side.directions[k].includes(-1);
  const copies = (isSplit ? [["raised", 1], ["lowered", -1]] : [["names", side.directions[k][0]]]).map(([words, sign]) =>
    copyLink(`Copy ${words}`, members.filter((_, place) => side.directions[k][place] === sign).map((member) => side.names[member])));
  return element("section", { id: `${side.axis}-members` },
    element("div", { className: "heading" }, element("h4", { style: "margin-right: auto" }, counted(members.length, isOneSet(k) ? "node" : side.axis)), ...copies),
    element("div", { className: "scroll" }, table(columns, list), more));
}

function copyLink(words, names) {
  const copy = link(words, async () => {
    try {
      await navigator.clipboard.writeText(names.map(spreadsheetText).join("\n"));
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "No clipboard: see members.tsv";
    }
  });
  return copy;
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
