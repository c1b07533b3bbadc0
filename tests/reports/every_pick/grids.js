// The checks of grids, ledgers, heat maps and flows.

// A grid as `{members, line, cells}` for each row. A row of totals has no members.
function gridRows(host) {
  showAllRows(host);
  const columns = all("thead th.number", host).map(text);
  const rows = [];
  let members = [];
  for (const row of all("tbody tr, tfoot tr", host)) {
    const heads = all("th", row).map(text);
    if (heads.length) members = row.closest("tfoot") ? [] : heads;
    const cells = all("td:not(.line)", row);
    rows.push({ members, line: row.querySelector(".line")?.textContent, cells });
  }
  return { columns, rows };
}

// Calls `check(row, picks)` for each row, and sees that no entry which is not 0 lacks a cell.
function eachGridRow(host, entries, { picks, down, across }, check) {
  const { columns, rows } = gridRows(host);
  const wanted = matching(entries, picks);
  const body = rows.filter((row) => row.members.length);
  const shown = new Set(body.map((row) => JSON.stringify(down.length ? row.members : [])));
  for (const { key, value } of wanted) {
    const hasCell = shown.has(JSON.stringify(down.map((at) => key[at]))) && (across < 0 || columns.includes(key[across]));
    ensure(hasCell || Math.abs(value) < 1e-6, `${key} is not shown`);
  }
  for (const row of rows) {
    const own = picks.map((member, at) => (down.includes(at) ? (row.members[down.indexOf(at)] ?? member) : member));
    ensure(picks.every((member, at) => member === null || member === own[at]), `${row.members} was not picked`);
    check({ ...row, columns, hasEnd: across >= 0 && host.querySelector(".ended") !== null }, own);
  }
}

// The entries under each cell of a row. The cell at the end has them all.
function entriesByCell({ columns, hasEnd }, entries, across) {
  const isAll = (at) => across < 0 || (hasEnd && at === columns.length - 1);
  return columns.map((column, at) => (isAll(at) ? entries : entries.filter(({ key }) => key[across] === column)));
}

function checkAmounts(row, entries, across) {
  entriesByCell(row, entries, across).forEach((under, at) => {
    // The JSON leaves out a var's zeros, so a blank is right where it has nothing.
    if (under.length || text(row.cells[at])) sameText(text(row.cells[at]), total(under), `${row.members} ${row.columns[at]}`);
  });
}

// The JSON has a stock's level and backlog. The other lines must lead from one level to the next.
function ledgerChecker(name) {
  const lines = {};
  return (row, picks, across) => {
    const given = row.cells.slice(0, -1).map(text).filter(Boolean).map(parsed);
    const end = parsed(text(row.cells.at(-1)));
    const near = (shown, value, what) => (count("figures"), ensure(Math.abs(shown - value) < 0.0051 * (given.length + 1), `${row.members} ${what}`));
    lines[row.line] = given;
    if (row.line === "Opening") return near(end, given[0], "opens otherwise");
    if (row.line === "In" || row.line === "Out") return near(end, sum(given), `has a wrong total ${row.line}`);
    const table = truth.tables[row.line === "Closing" ? name : `${name}.backlog`];
    checkAmounts({ ...row, columns: row.columns.slice(0, -1), hasEnd: false }, matching(table.rows, picks), across);
    near(end, given.at(-1), "closes otherwise");
    if (row.line !== "Closing") return;
    given.forEach((closing, at) => {
      near(lines.Opening[at] + lines.In[at] - lines.Out[at], closing, "does not balance");
      if (at) near(lines.Opening[at], given[at - 1], "does not open as it closed");
    });
  };
}

const shareOf = ({ value, available }) => (available > 1e-9 ? Math.min(1, Math.max(0, value / available)) : -1);

function checkHeat(row, entries, across) {
  entriesByCell(row, entries, across).forEach((under, at) => {
    const shown = text(row.cells[at]);
    if (!under.length) return ensure(shown === "", `${shown} stands for nothing`);
    count("figures");
    const peak = Math.max(...under.map(shareOf));
    const near = (figure, value) => Math.abs(parsed(figure) - value) < 0.0051;
    const [, used, available] = /^\w+ (\S+), \w+ (\S+)/.exec(row.cells[at].title);
    const isFullest = (entry) => shareOf(entry) > peak - 1e-7 && near(used, entry.value) && near(available, entry.available);
    ensure(under.some(isFullest), `${used} of ${available} is not the fullest`);
    if (shown.includes("/")) return ensure(shown === `${used} / ${available}`, `${shown} is not ${used} of ${available}`);
    // Only what is full may show 100%.
    const isRight = peak < 0 ? shown === "–" : Math.abs(parsed(shown) - Math.min(100 * peak, peak < 0.9995 ? 99 : 100)) < 0.5001;
    ensure(isRight, `${shown} stands for ${peak}`);
  });
}

// Goes through every combination of members, and then every layout, with all members and with one.
function checkGrid(card, entries, checkRow) {
  const host = card.querySelector("[data-widget]");
  const axes = all(".axis", host);
  const boxes = axes.map((axis) => axis.querySelector("input"));
  const selects = axes.map((axis) => axis.querySelector("select"));
  const offered = (controls) => controls.filter((_, at) => !axes[at].hidden);
  function check() {
    const across = axes.findIndex((axis) => axis.hidden);
    const down = [...axes.keys()].filter((at) => boxes[at].checked && at !== across);
    const picks = selects.map(pickOf);
    context = `${nameOf(card)} [${picks}] down ${down} across ${across}`;
    eachGridRow(host, entries, { picks, down, across }, (row, own) => checkRow(row, own, across));
  }
  let layouts = 0;
  function checkLayout() {
    eachCombination([], check);
    const choices = offered(selects).flatMap((select) => [...select.options].slice(1).map(({ index }) => [select, index]));
    if (!choices.length) return;
    const [select, option] = choices[(7 * layouts++) % choices.length];
    choose(select, option);
    eachCombination([], check);
    choose(select, 0);
  }
  function eachTicking([box, ...rest]) {
    if (!box) return checkLayout();
    for (let turn = 0; turn < 2; turn++) {
      eachTicking(rest);
      box.click();
    }
  }
  eachCombination(offered(selects), check);
  const choice = host.querySelector(".choice select");
  for (let option = 0; option < (choice?.options.length ?? 1); option++) {
    if (choice) choose(choice, option);
    eachTicking(offered(boxes));
  }
  host.querySelector(".choice input").click(); // hides the rows of 0
  checkLayout();
}

function checkPlanGrid(card) {
  const name = nameOf(card);
  const { rows } = truth.tables[name];
  if (card.querySelector(".line")) {
    view = "ledgers";
    return checkGrid(card, rows, ledgerChecker(name));
  }
  const hasTotal = card.querySelector(".ended") !== null;
  ensure(!(hasTotal && truth.levels.includes(name)), "a level is added up over time");
  ensure(hasTotal || truth.levels.includes(name) || !all(".axis[hidden]", card).length, "a flow has no total");
  checkGrid(card, rows, (row, picks, across) => checkAmounts(row, matching(rows, picks), across));
}

function checkHeatMap(card) {
  const rows = truth.limits[nameOf(card)];
  checkGrid(card, rows, (row, picks, across) => checkHeat(row, matching(rows, picks), across));
}

// The place of an index among those of the JSON, from its title.
const placeOf = (table, title) => table.index.findIndex((name) => bare(name) === bare(title));

function checkFlow(card) {
  const table = truth.tables[nameOf(card)];
  const host = card.querySelector("[data-widget]");
  const [from, to] = text(card.querySelector(".badge")).split(" → ").map((title) => placeOf(table, title));
  const selects = all("select", host);
  eachCombination(selects, () => {
    const picks = table.index.map(() => null);
    for (const select of selects) picks[placeOf(table, select.parentNode.firstChild.textContent)] = pickOf(select);
    context = `${nameOf(card)} [${picks}]`;
    eachGridRow(host, table.rows, { picks, down: [from], across: to }, (row, own) => checkAmounts(row, matching(table.rows, own), to));

    const moving = matching(table.rows, picks).filter(({ value }) => value > 1e-7);
    const chart = host.querySelector(".chart:not([hidden])");
    ensure(text(host).includes("Nothing moves") === !moving.length, "it is wrong on whether anything moves");
    if (!chart) return ensure(!moving.length, "there is no diagram");
    const [{ node, link }] = chart.data;
    const lanes = new Set(moving.map(({ key }) => JSON.stringify([key[from], key[to]])));
    ensure(link.value.length === Math.min(lanes.size, 40), `it draws ${link.value.length} of ${lanes.size} lanes`);
    ensure(all(".sankey-link", chart).length >= link.value.length, "the diagram lacks links");
    link.value.forEach((value, at) => {
      const [source, target] = [link.source[at], link.target[at]].map((end) => decoded(node.label[end]));
      sameNumber(value, total(moving.filter(({ key }) => key[from] === source && key[to] === target)), `${source} to ${target}`);
    });
  });
}

checkEach("grids", "#plan [data-item]", checkPlanGrid);
checkEach("heat maps", "#use [data-item]", checkHeatMap);
checkEach("flows", "#flows [data-item]", checkFlow);
