// The checks of the pages that show several cases: a hedge, a comparison and a diff.
// `truth.cases` has the result, the scalars and the tables of each.

const cases = Object.values(truth.cases);

// A case's objective, term, KPI or entry of a KPI, by its heading. A term that it lacks is null.
function figureOf({ result, scalars, tables }, title) {
  const figures = { objective: result.objective, ...scalars };
  for (const term of result.terms) figures[term.name] = term.value;
  for (const [name, { rows }] of Object.entries(tables)) {
    for (const { key, value } of rows.length <= 12 ? rows : []) figures[`${name}[${key.join(", ")}]`] = value;
  }
  return Object.entries(figures).find(([name]) => bare(name) === bare(title))?.[1] ?? null;
}

function checkChangedFigures(host, pair) {
  for (const row of all(".figures tbody tr:has(td)", host)) {
    const title = row.cells[0].firstChild.textContent;
    const [old, now] = pair.map((one) => figureOf(one, title) ?? 0);
    sameText(text(row.cells[1]), old, title);
    sameText(text(row.cells[2]), now, title);
    if (typeof old === "number") sameText(text(row.cells[3]), now - old, title);
  }
}

function checkChangedDecisions(host, pair) {
  showAllRows(host);
  const folds = new Map(all("details", host).map((fold) => [bare(text(fold.querySelector("strong"))), fold]));
  for (const [name, { kind }] of Object.entries(pair[0].result.figures)) {
    if (kind !== "var") continue;
    const [old, now] = pair.map(({ tables, scalars }) => tables[name]?.rows ?? [{ key: [], value: scalars[name] }]);
    const changed = new Map();
    for (const { key } of [...old, ...now]) {
      const values = [old, now].map((rows) => total(matching(rows, key)));
      if (Math.abs(values[1] - values[0]) > 1e-6 * Math.max(1, ...values.map(Math.abs))) changed.set(JSON.stringify(key), values);
    }
    const fold = folds.get(bare(name));
    const rows = fold ? all("tbody tr", fold).map((row) => [...row.cells].map(text)) : [];
    ensure(rows.length === changed.size, `${name} has ${rows.length} of ${changed.size} changes`);
    for (const cells of rows) {
      const [before, after] = changed.get(JSON.stringify(cells.slice(0, -3)));
      [before, after, after - before].forEach((value, at) => sameText(cells.at(at - 3), value, `${name} ${cells}`));
    }
    const totals = fold && /in all (\S+) → (\S+)/.exec(text(fold.querySelector(".count")));
    if (fold) ensure(!totals === truth.levels.includes(name), `${name} is wrong on whether it adds up`);
    if (totals) [old, now].forEach((own, side) => sameText(totals[side + 1], total(own), name));
  }
}

function checkChanges(host) {
  const selects = all(".pickers select", host);
  choose(selects[1], 0);
  eachCombination(selects, () => {
    context = selects.map((select) => select.selectedOptions[0].text).join(" to ");
    const pair = selects.map((select) => truth.cases[select.selectedOptions[0].text]);
    checkChangedFigures(host, pair);
    checkChangedDecisions(host, pair);
  });
}

function checkSideBySide(host) {
  const rows = tableRows(host);
  ensure(rows.length === cases.length, "a case is missing");
  for (const { cells, Case, Status, Difference, Gap, Seconds, ...figures } of rows) {
    const { result } = truth.cases[Case];
    sameText(Status, result.status);
    sameText(Difference, result.objective - cases[0].result.objective, Case);
    sameText(Gap, 100 * result.gap, Case);
    sameText(Seconds, result.seconds, Case);
    for (const [title, shown] of Object.entries(figures)) sameText(shown, figureOf(truth.cases[Case], title), `${Case} ${title}`);
  }
}

function checkBars(card) {
  const title = text(card.querySelector("h3"));
  const first = title.startsWith("Difference") ? cases[0].result.objective : 0;
  const [bars] = card.querySelector(".chart").data;
  const value = (one) => (card.closest("#kpis") ? figureOf(one, title) : one.result.objective - first);
  cases.forEach((one, at) => sameNumber(bars.x[at], value(one), title));
}

function checkStackedTerms(chart) {
  for (const trace of chart.data) cases.forEach((one, at) => sameNumber(trace.x[at], figureOf(one, decoded(trace.name)), trace.name));
}

function checkOutcomes(host) {
  const { hedge } = truth.result;
  const expected = { ...hedge, probability: null, objective: hedge.expected };
  for (const { cells } of tableRows(host)) {
    const outcome = hedge.outcomes[cells[0]] ?? expected;
    const chance = outcome.probability === null ? null : 100 * outcome.probability;
    [chance, outcome.objective, outcome.base_plan, outcome.perfect_foresight].forEach((value, at) => sameText(cells[at + 1], value, cells[0]));
  }
}

checkEach("headline", ".headline .figure", (figure) => sameText(text(figure), truth.result.objective));
checkEach("outcomes", "#outcomes [data-widget]", checkOutcomes);
checkEach("side by side", "#cases [data-widget]", checkSideBySide);
checkEach("changes", "#changes [data-widget]", checkChanges);
checkEach("bars", "#objective .card, #kpis .card", checkBars);
checkEach("bars", "#breakdown .chart", checkStackedTerms);
