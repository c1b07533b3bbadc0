// A grid with members down and periods across. The reader picks its rows and filters them.
// For a limit it is a heat map, in which a cell that stands for several shows the fullest.
"use strict";

const Grid = (() => {
  const { element } = Page;
  const ALL = -1;
  const LINES = 16; // that are shown at first
  const PRINTED = 100;
  const PAPER_WIDTH = 160; // characters
  const HEAT = [0.9995, 0.9, 0.75, 0.5]; // as in grid_sheets.py
  const NOISE = 1e-6; // as in grids.py

  // With the grid's decimals, or as `cell_decimals` in grids.py has it for what those would show as 0.
  const formats = [];
  function amountText(value, decimals) {
    if (value === undefined || Number.isNaN(value)) return "";
    const size = Math.abs(value);
    const digits = size >= NOISE && size <= 0.5 * 10 ** -decimals ? 1 - Math.floor(Math.log10(size)) : decimals;
    formats[digits] ??= new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
    return formats[digits].format(size < NOISE ? 0 : value).replace("-", "−");
  }

  // The entries that pass the filters, in groups that have the same members on the axes `down`.
  function grouped(axes, down, picked, size) {
    const groups = new Map();
    const filters = axes.map((axis, at) => [axis.values, picked[at]]).filter(([, code]) => code !== ALL);
    for (let entry = 0; entry < size; entry++) {
      if (!filters.every(([codes, code]) => codes[entry] === code)) continue;
      let key = 0;
      for (const axis of down) key = key * axis.labels.length + axis.values[entry];
      if (groups.has(key)) groups.get(key).push(entry);
      else groups.set(key, [entry]);
    }
    return [...groups].sort((a, b) => a[0] - b[0]).map(([, entries]) => entries);
  }

  function present(axis, entries) {
    const seen = new Uint8Array(axis.labels.length);
    for (const entry of entries) seen[axis.values[entry]] = 1;
    return [...seen.keys()].filter((code) => seen[code]);
  }

  function picker(axis, change) {
    const select = element("select", { ariaLabel: `Filter by ${axis.title}`, onchange: () => change(Number(select.value)) });
    select.append(new Option("All", ALL));
    for (const code of present(axis, axis.values.keys())) select.append(new Option(axis.labels[code], code));
    return select;
  }

  // A date's year stands above the rest, so that its column is no wider than its numbers.
  function columnTitle(text) {
    const [, year, rest] = /^(\d{4}-)(\d\d-\d\d|W\d\d)$/.exec(text) ?? [];
    return year ? [element("span", { className: "year" }, year), rest] : [text];
  }

  // `layout` is a piece from grids.py. `start` may say which axes go down and across.
  function draw(host, layout, start = {}) {
    const columns = Page.columns(layout.table);
    const axes = columns.filter((column) => column.labels);
    const lines = columns.filter((column) => !column.labels);
    const size = lines[0].values.length;
    const isLimit = layout.kind === "limit";
    const amount = (value) => amountText(value, layout.decimals);
    const share = (entry) => (lines[1].values[entry] > 1e-9 ? Math.max(0, Math.min(1, lines[0].values[entry] / lines[1].values[entry])) : -1);
    const percent = (value) => (value < 0 ? "–" : `${value < HEAT[0] ? Math.min(99, Math.round(100 * value)) : 100}%`);

    let across = axes[start.across ?? layout.across];
    const isRow = axes.map((_, at) => start.down?.includes(at) ?? true);
    const picked = start.picked ?? axes.map(() => ALL);
    let [most, shows, hidesIdle] = [Math.ceil(LINES / (isLimit ? 1 : lines.length)), "share", false];
    const place = (entry) => (across ? across.values[entry] : 0);

    function sums(entries, line) {
      const cells = [];
      for (const entry of entries) cells[place(entry)] = (cells[place(entry)] ?? 0) + line.values[entry];
      return cells;
    }

    function amountRows(entries, stub, codes) {
      return lines.map((line, at) => {
        const cells = sums(entries, line);
        const given = cells.filter(() => true);
        const end = { sum: given.reduce((a, b) => a + b, 0), first: given[0], last: given.at(-1) }[layout.totals[at]];
        const cell = (value) => element("td", { className: Math.abs(value) < NOISE ? "number zero" : "number" }, amount(value));
        const heads = at ? [] : stub.map((text) => element("th", { scope: "row", rowSpan: lines.length }, text));
        if (lines.length > 1) heads.push(element("td", { className: "line" }, line.title));
        const className = at === 0 ? "first" : layout.totals[at] === "last" ? "closing" : "";
        return element("tr", { className }, ...heads, ...codes.map((code) => cell(code === ALL ? end : cells[code])));
      });
    }

    function heatRows(entries, stub, codes) {
      const fullest = [];
      const fuller = (entry, other) => (other === undefined || share(entry) > share(other) ? entry : other);
      for (const entry of entries) fullest[place(entry)] = fuller(entry, fullest[place(entry)]);
      const peak = fullest.reduce((best, entry) => fuller(entry, best), undefined);
      function cell(entry) {
        if (entry === undefined) return element("td");
        const [used, available] = lines.map((line) => amount(line.values[entry]));
        const className = `number heat-${HEAT.filter((low) => share(entry) >= low).length}`;
        const title = `${lines[0].title} ${used}, ${lines[1].title.toLowerCase()} ${available} ${layout.unit}`.trim();
        return element("td", { className, title }, shows === "share" ? percent(share(entry)) : `${used} / ${available}`);
      }
      const heads = stub.map((text) => element("th", { scope: "row" }, text));
      return [element("tr", { className: "first" }, ...heads, ...codes.map((code) => cell(code === ALL ? peak : fullest[code])))];
    }

    function fullestFirst(groups) {
      const ranked = groups.map((entries) => {
        const shares = entries.map((entry) => Math.round(1e6 * Math.max(share(entry), 0)));
        return [shares.reduce((a, b) => Math.max(a, b)), shares.reduce((a, b) => a + b), entries];
      });
      return ranked.sort((a, b) => b[0] - a[0] || b[1] - a[1]).map((each) => each[2]);
    }

    // On paper, the columns are cut into tables that each fit the page.
    function update(wanted = most, fitting = Infinity) {
      const down = axes.filter((axis, at) => isRow[at] && axis !== across);
      let groups = grouped(axes, down, picked, size);
      const every = groups.flat();
      const isBusy = (entries) => entries.some((entry) => (isLimit ? lines.slice(0, 1) : lines).some((line) => Math.abs(line.values[entry]) > 1e-7));
      const busy = groups.filter(isBusy);
      idle.hidden = busy.length === groups.length;
      if (hidesIdle) groups = busy;
      if (isLimit) groups = fullestFirst(groups);
      const codes = across ? [...present(across, every), ...(layout.isLevel ? [] : [ALL])] : [0];
      const rows = isLimit ? heatRows : amountRows;
      const limit = groups.length > 1.5 * wanted ? wanted : groups.length;
      // On a phone, a row's members share one cell.
      const isNarrow = fitting === Infinity && innerWidth <= 640;
      const joined = (texts) => (isNarrow ? [texts.filter(Boolean).join(" · ")] : texts);
      const stub = (entries) => (down.length ? joined(down.map((axis) => axis.labels[axis.values[entries[0]]])) : ["All"]);
      const wide = Math.ceil(codes.length / Math.max(1, Math.ceil(codes.length / fitting)));
      const title = (code) => (!across ? (isLimit ? "Use" : "Value") : code !== ALL ? across.labels[code] : isLimit ? "Peak" : "Total");
      const tables = [];
      for (let first = 0; first < codes.length; first += wide) {
        const part = codes.slice(first, first + wide);
        const titles = [...(down.length ? joined(down.map((axis) => axis.title)) : [""]), ...(lines.length > 1 && !isLimit ? [""] : [])];
        const head = element("tr", {}, ...titles.map((text) => element("th", { scope: "col" }, text)));
        head.append(...part.map((code) => element("th", { scope: "col", className: "number" }, ...columnTitle(title(code)))));
        const body = element("tbody", {}, ...groups.slice(0, limit).flatMap((entries) => rows(entries, stub(entries), part)));
        const total = isLimit || groups.length < 2 ? [] : rows(every, joined(down.map((_, at) => (at ? "" : "Total"))), part);
        const className = across && part.includes(ALL) ? "grid ended" : "grid";
        tables.push(element("table", { className }, element("thead", {}, head), body, element("tfoot", {}, ...total)));
      }
      scroller.replaceChildren(...tables);
      const cut = groups.length > limit ? `The first ${Page.number(limit)} of ${Page.number(groups.length)} rows. ` : "";
      const merged = axes.some((axis, at) => !isRow[at] && axis !== across && picked[at] === ALL);
      const how = [across && `by ${across.title.toLowerCase()}`, layout.unit && (!isLimit || shows !== "share") && `in ${layout.unit}`];
      if (layout.isLevel) how.push("with no total, as a level does not add up over time");
      if (isLimit && merged) how.push("each cell shows its fullest");
      status.textContent = groups.length ? cut + how.filter(Boolean).join(", ").replace(/^./, (c) => c.toUpperCase()) : "No rows.";
      more.hidden = groups.length <= limit;
      controls.forEach((control, at) => (control.hidden = axes[at] === across));
    }

    const controls = axes.map((axis, at) => {
      const box = element("input", { type: "checkbox", checked: isRow[at], title: "A row for each", onchange: () => ((isRow[at] = box.checked), update()) });
      const filter = picker(axis, (code) => ((picked[at] = code), update()));
      return element("span", { className: "axis" }, element("label", {}, box, axis.title), filter);
    });
    const choice = (text, options, change) => {
      const select = element("select", { onchange: () => (change(select.value), update()) }, ...options);
      return element("label", { className: "choice" }, text, select);
    };
    const others = [];
    if (isLimit) {
      const both = `${lines[0].title} / ${lines[1].title.toLowerCase()}`;
      others.push(choice("Show", [new Option("Per cent", "share"), new Option(both, "both")], (value) => (shows = value)));
    } else if (layout.kind !== "ledger" && !layout.isLevel && axes.length > 1) {
      const options = [new Option("Nothing", ALL), ...axes.map((axis, at) => new Option(axis.title, at, false, axis === across))];
      others.push(choice("Across", options, (value) => {
        across = axes[value];
        if (across) controls[value].lastChild.value = picked[value] = ALL;
      }));
    }
    const hider = element("input", { type: "checkbox", onchange: () => ((hidesIdle = hider.checked), update()) });
    const idle = element("label", { className: "choice" }, hider, "Hide rows of 0");
    const scroller = element("div", { className: "scroller" });
    const status = element("span", { role: "status" });
    const more = element("button", { onclick: () => ((most = Math.max(4 * most, 100)), update()) }, "Show more rows");
    if (!start.picked) host.append(element("div", { className: "pickers" }, ...controls, ...others, idle));
    host.append(scroller, element("div", { className: "pager" }, status, more));
    update();
    addEventListener("paper", () => {
      const length = (selector) => Math.max(...[...scroller.querySelectorAll(selector)].slice(0, 2000).map((cell) => cell.lastChild?.length ?? 0), 3);
      const stubs = axes.filter((axis, at) => isRow[at] && axis !== across).length * (length("th[scope=row]") + 2) + (lines.length > 1 ? 9 : 0);
      const fitting = Math.max(3, Math.floor((PAPER_WIDTH - stubs) / (Math.max(length(".number"), 4) + 2)));
      const filters = axes.flatMap((axis, at) => (picked[at] === ALL ? [] : [`${axis.title}: ${axis.labels[picked[at]]}`]));
      update(Math.max(most, Math.ceil(PRINTED / (isLimit ? 1 : lines.length))), fitting);
      status.append(...filters.map((text) => `. ${text}`));
    });
    addEventListener("afterprint", () => update());
    return update;
  }

  Page.widgets.grid = (host) => draw(host, Page.piece(host.dataset.source));
  return { ALL, draw, grouped, picker };
})();
