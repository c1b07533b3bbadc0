// The checks of a plan's charts over time, its tables, its key figures and its centres.

// Drawing takes most of the time, so `work` only hands its traces to the chart.
function withoutDrawing(work) {
  const { react } = Plotly;
  Plotly.react = (chart, traces) => (chart.data = traces);
  work();
  Plotly.react = react;
}

function checkTimeline(card) {
  const name = nameOf(card);
  const table = truth.tables[name];
  const chart = card.querySelector(".chart");
  const time = placeOf(table, decoded(chart.layout.xaxis.title.text));
  const others = [...table.index.keys()].filter((at) => at !== time);
  const selects = all("label:not(.stacker) > select", card);
  const limit = (suffix, side) => truth.limits[name + suffix]?.map((row) => ({ key: row.key, value: row[side] })) ?? [];
  const series = {
    Planned: table.rows,
    Level: table.rows,
    Backlog: truth.tables[`${name}.backlog`]?.rows,
    Maximum: limit(".maximum", "available"),
    Minimum: limit(".minimum", "value"),
    "Backlog limit": limit(".backlog.maximum", "available"),
  };
  function picked() {
    const picks = table.index.map(() => null);
    selects.forEach((select, at) => (picks[others[at]] = pickOf(select)));
    context = `${name} [${picks}]`;
    return picks;
  }
  function checkTrace(trace, rows) {
    const periods = trace.x.map(decoded);
    ensure(rows.every(({ key }) => periods.includes(key[time])), `${trace.name} lacks a period`);
    periods.forEach((period, at) => sameNumber(trace.y[at], total(rows.filter(({ key }) => key[time] === period)), `${trace.name} ${period}`));
  }

  function checkSeries() {
    const picks = picked();
    const drawn = Object.fromEntries(chart.data.map((trace) => [trace.name, trace]));
    for (const trace of chart.data) {
      if (trace.name === "Inflow" || trace.name === "Outflow") continue;
      // A binary's bounds are not among the limits.
      if (trace.name === "Maximum" && !series.Maximum.length) ensure(trace.y.every((y) => y === 0 || y === 1), "a binary has a bound over 1");
      else checkTrace(trace, matching(series[trace.name], picks));
    }
    // The JSON lacks a stock's flows, which must lead from one level to the next.
    const amount = (title, at) => drawn[title]?.y[at] ?? 0;
    const net = (at) => amount("Level", at) - amount("Backlog", at);
    for (let at = 1; at < (drawn.Level?.y.length ?? 0); at++) {
      sameNumber(1e-2 * (amount("Inflow", at) - amount("Outflow", at)), 1e-2 * (net(at) - net(at - 1)), "the flows");
    }
  }
  function checkStack(place) {
    let rest = matching(table.rows, picked());
    for (const trace of chart.data) {
      const isOwn = ({ key }) => key[place] === decoded(trace.name) || /^\d+ others$/.test(trace.name);
      checkTrace(trace, rest.filter(isOwn));
      rest = rest.filter((row) => !isOwn(row));
    }
    ensure(!rest.length, "the stack lacks a member");
  }

  // Every combination is checked. Each stack is also drawn, and one single entry with its limits.
  const stacker = card.querySelector(".stacker select");
  withoutDrawing(() => eachCombination(selects, checkSeries));
  others.forEach((place, at) => {
    choose(stacker, at + 1);
    withoutDrawing(() => eachOption(selects, () => checkStack(place)));
  });
  if (!stacker) return;
  withoutDrawing(() => selects.forEach((select) => choose(select, select.options.length - 1)));
  choose(stacker, 0);
  checkSeries();
}

function checkListing(fold) {
  const rows = tableRows(fold);
  if (fold.dataset.name === "single_values") {
    for (const row of rows) sameText(row.Answer || row.Value, byHeading(truth.scalars, row.Name), row.Name);
    return;
  }
  const table = truth.tables[fold.dataset.name];
  function checkRows(shown, wanted) {
    ensure(shown.length === wanted.length, `it has ${shown.length} rows of ${wanted.length}`);
    const values = new Map(wanted.map(({ key, value }) => [JSON.stringify(key), value]));
    for (const { cells } of shown) sameText(cells.at(-1), values.get(JSON.stringify(cells.slice(0, -1))), cells);
  }
  checkRows(rows, table.rows);
  for (const button of all("th button", fold)) {
    button.click(); // sorts
    checkRows(tableRows(fold), table.rows);
  }
  all(".filters input", fold).slice(0, -1).forEach((input, place) => {
    for (const member of [...new Set(table.rows.map(({ key }) => key[place])), null]) {
      input.value = member === null ? "" : `=${member}`;
      input.dispatchEvent(new Event("input"));
      checkRows(tableRows(fold), table.rows.filter(({ key }) => member === null || key[place] === member));
    }
  });
}

// Both sides of a rule that binds are the same. A bound's are the var's value.
function checkBinding(fold) {
  const name = nameOf(fold);
  for (const row of tableRows(fold)) {
    const key = row.cells.slice(0, -2);
    const [value, limit] = row.cells.slice(-2);
    sameText(limit, parsed(value), `the limit of ${key}`);
    if (!("Limit" in row)) sameText(value, key.length ? total(matching(truth.tables[name].rows, key)) : truth.scalars[name], key);
    // A rule with a side of 0 is among the limits with its terms moved over.
    else if (parsed(limit) !== 0) sameText(value, total(matching(truth.limits[name], key)), key);
  }
}

function checkTiers(card) {
  const title = text(card.querySelector("h3"));
  const values = byHeading({ ...truth.scalars, ...truth.tables }, title);
  const valueAt = (key) => (values.rows ? total(matching(values.rows, key)) : values);
  const amounts = byHeading(truth.tables, `${title}.amount`);
  sameText(text(card.querySelector(".titled p")), valueAt([]), title);
  const rows = tableRows(card);
  for (const row of rows) {
    const key = row.cells.slice(0, amounts.index.length);
    sameText(row.Quantity, total(matching(amounts.rows, key)), `${title} ${key}`);
    sameText(row.Value, valueAt(key.slice(0, -1)), `${title} ${key}`);
  }
}

function checkKpi(card) {
  const title = text(card.querySelector("h3"));
  const figure = card.querySelector(".figure");
  if (figure) return sameText(figure.firstChild.textContent, byHeading(truth.scalars, title), title);
  const { rows } = byHeading(truth.tables, title);
  const link = card.querySelector("a");
  if (link) return sameText(text(link), rows.length, title);
  all("dd", card).forEach((cell, at) => {
    ensure(rows[at].key.every((member) => text(cell.previousElementSibling).includes(member)), `${title} lacks ${rows[at].key}`);
    sameText(cell.firstChild.textContent, rows[at].value, title);
  });
}

function checkBreakdown(host, result) {
  const terms = Object.fromEntries(result.terms.map((term) => [term.name, term]));
  const whole = Math.max(...[1, -1].map((sign) => sum(result.terms.map(({ value }) => Math.max(0, sign * value)))));
  const rows = all("tbody tr", host);
  const [bars] = host.querySelector(".chart").data;
  ensure(rows.length === result.terms.length, "the breakdown lacks a term");
  rows.forEach((row, at) => {
    const term = byHeading(terms, row.cells[0].firstChild.textContent);
    const [share, value, weight, amount] = [...row.cells].slice(1).map(text).reverse();
    sameText(value, term.value, term.name);
    sameNumber(bars.x[at], term.value, term.name);
    if (whole) ensure(Math.abs(parsed(share) - (100 * Math.abs(term.value)) / whole) < 0.051, `${term.name} has ${share}`);
    if (weight) sameText(weight, term.weight, term.name);
    if (amount) sameText(amount, term.amount, term.name);
  });
  sameText(text(host.querySelector("tfoot .number")), result.objective, "the total");
}

function checkCentre(card) {
  const centre = byHeading(truth.result.centres, text(card.querySelector("h3")).replace(/^\d+\. /, ""));
  const values = [centre.objective, centre.local, centre.interdependence, centre.anticipated];
  all(".parts .figure", card).forEach((figure, at) => sameText(text(figure), values[at]));
  for (const host of all(".breakdown", card)) checkBreakdown(host, centre);
}

checkEach("headline", ".headline .figure", (figure) => sameText(text(figure), truth.result.objective));
checkEach("charts", "#timelines [data-item]", checkTimeline);
checkEach("tables", "#tables details", checkListing);
checkEach("binding limits", "#limits details", checkBinding);
checkEach("tiers", "#discounts .card", checkTiers);
checkEach("key figures", "#kpis .card", checkKpi);
checkEach("breakdown", "#breakdown .breakdown", (host) => checkBreakdown(host, truth.result));
checkEach("centres", "#centres .centre", checkCentre);
