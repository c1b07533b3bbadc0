// What only a plan's report has: charts over time, and links to its tables.
"use strict";

Page.widgets.timeline = (host) => {
  const { element } = Page;
  const { plain, colour, amount } = Charts;
  const ALL = -1;
  const FAR = 5; // a limit this many times the plan would flatten the chart, so it starts hidden
  const [period, ...rest] = Page.columns(host.dataset.source);
  const indices = rest.filter((column) => column.labels);
  const styles = host.dataset.styles.split(" ");
  const series = rest.filter((column) => !column.labels).map((column, at) => ({ ...column, style: styles[at] }));
  const unit = host.dataset.unit;

  const bars = (name) => ({ type: "bar", marker: { color: colour(name) } });
  const line = (name, more) => ({
    type: "scatter",
    line: { color: colour(name), ...more },
    marker: { size: 5 },
    cliponaxis: false,
  });
  const limit = (name) => line(name, { dash: "dash", width: 1.5, shape: "hvh" });
  const looks = {
    bars: bars("blue"),
    gain: bars("pale-teal"),
    loss: bars("pale-orange"),
    line: line("blue", { width: 2.5 }),
    debt: line("red", { width: 2 }),
    floor: limit("purple"),
    ceiling: limit("muted"),
    "debt-ceiling": limit("red"),
  };
  const isLimit = ({ style }) => looks[style].line?.dash === "dash";

  const picked = indices.map(() => ALL);
  const fits = (row, except) =>
    picked.every((code, at) => code === ALL || at === except || indices[at].values[row] === code);

  function present(column, except) {
    const seen = new Uint8Array(column.labels.length);
    column.values.forEach((code, row) => (seen[code] ||= fits(row, except)));
    return [...seen.keys()].filter((code) => seen[code]);
  }

  // A picker offers only the members that go with what the others have picked.
  function offer(picker, at) {
    const codes = present(indices[at], at);
    picker.replaceChildren(new Option(`All (${Page.number(codes.length)})`, ALL));
    for (const code of codes) picker.append(new Option(indices[at].labels[code], code));
    picker.value = picked[at];
  }

  // The first series, in bars with a part for each of the largest members.
  function stacked(index, periods) {
    const parts = new Map();
    period.values.forEach((code, row) => {
      if (!fits(row) || !series[0].values[row]) return;
      if (!parts.has(index.values[row])) parts.set(index.values[row], new Float64Array(period.labels.length));
      parts.get(index.values[row])[code] += series[0].values[row];
    });
    const size = (values) => values.reduce((sum, value) => sum + Math.abs(value), 0);
    const ranked = [...parts].map(([code, values]) => [index.labels[code], values]).sort((a, b) => size(b[1]) - size(a[1]));
    if (ranked.length > Charts.SHADES.length) {
      const rest = ranked.splice(Charts.SHADES.length - 1);
      ranked.push([`${rest.length} others`, rest.reduce((sums, [, values]) => sums.map((sum, code) => sum + values[code]), rest[0][1].map(() => 0))]);
    }
    return ranked.map(([name, values], at) => ({
      ...bars(Charts.SHADES[at]),
      name: plain(name),
      x: periods.map((code) => plain(period.labels[code])),
      y: periods.map((code) => values[code]),
      hovertext: periods.map((code) => `${plain(name)}: ${amount(values[code], unit)}`),
      hoverinfo: "x+text",
    }));
  }

  function update(changed) {
    pickers.forEach((picker, at) => at === changed || offer(picker, at));
    const periods = present(period);
    const sums = series.map(() => new Float64Array(period.labels.length));
    const counts = new Uint32Array(period.labels.length);
    period.values.forEach((code, row) => {
      if (!fits(row)) return;
      counts[code]++;
      series.forEach(({ values }, at) => (sums[at][code] += values[row]));
    });
    // Each entry has a limit of its own, and their sum limits nothing.
    const isAdded = counts.some((count) => count > 1);
    const totals = sums.map((byPeriod) => periods.map((code) => (Number.isFinite(byPeriod[code]) ? byPeriod[code] : null)));
    const sizes = totals.map((values) => values.filter((value) => value !== null).map(Math.abs));
    const peak = sizes.filter((_, at) => !isLimit(series[at])).flat().reduce((a, b) => Math.max(a, b), 0);
    const far = series.map((column, at) => isLimit(column) && peak > 0 && sizes[at].every((size) => size > FAR * peak));
    const traces = series.map((column, at) => ({
      ...looks[column.style],
      name: column.title,
      mode: periods.length === 1 || (!isLimit(column) && periods.length <= 30) ? "lines+markers" : "lines",
      x: periods.map((code) => plain(period.labels[code])),
      y: totals[at],
      hovertext: totals[at].map((value) => `${column.title}: ${amount(value, unit)}`),
      hoverinfo: "x+text",
      visible: sizes[at].length > 0 && (far[at] ? "legendonly" : true),
    }));
    const hidden = series.filter((_, at) => far[at] && sizes[at].length).map(({ title }) => title.toLowerCase());
    const stacking = indices[stacker.value];
    const kept = traces.filter((_, at) => !(isAdded && isLimit(series[at])));
    note.textContent = hidden.length && !stacking ? `Off the scale: ${hidden.join(", ")}. Click the legend to show.` : "";
    if (kept.length < traces.length) note.textContent = stacking ? "" : "Pick one of each to see its limits.";
    Charts.draw(chart, stacking ? stacked(stacking, periods) : kept, {
      barmode: stacking ? "relative" : "group",
      height: 270,
      showlegend: true,
      hovermode: "x unified",
      xaxis: { type: "category", title: { text: plain(period.title), standoff: 6 }, showgrid: false, nticks: 14 },
      yaxis: { title: { text: plain(unit), standoff: 6 }, rangemode: "tozero" },
    });
  }

  const pickers = indices.map((_, at) =>
    element("select", {
      onchange: (event) => {
        picked[at] = Number(event.target.value);
        update(at);
      },
    }),
  );
  const labelled = pickers.map((picker, at) => element("label", {}, indices[at].title, picker));
  const stacker = element("select", { onchange: () => update() }, new Option("Nothing", ALL), ...indices.map((index, at) => new Option(index.title, at)));
  if (indices.length) labelled.push(element("label", { className: "stacker" }, "Stack by", stacker));
  const chart = element("div");
  const note = element("p", { className: "doc" });
  host.append(element("div", { className: "pickers" }, ...labelled), chart, note);
  update();
};

for (const link of document.querySelectorAll("[data-opens]")) {
  link.addEventListener("click", (event) => {
    const listing = document.querySelector(`#tables [data-name="${CSS.escape(link.dataset.opens)}"]`);
    if (!listing) return;
    event.preventDefault();
    listing.hidden = listing.closest("[data-group]").hidden = false;
    listing.open = true;
    listing.scrollIntoView();
  });
}
