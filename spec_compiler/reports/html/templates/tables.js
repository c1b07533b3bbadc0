// A table that sorts, filters and pages. Only the rows of one page are ever elements.
"use strict";

Page.widgets.table = (host) => {
  const { element, number } = Page;
  const PAGE = 15;
  const PRINTED = 200;
  const PRINTED_COLUMNS = 8;
  const columns = Page.columns(host.dataset.source);
  const size = columns[0].values.length;
  if (!size) return host.append(element("p", { className: "doc" }, "There are no rows."));

  const everyRow = Uint32Array.from({ length: size }, (_, row) => row);
  const tests = new Map();
  let [ordered, shown, sortedBy, direction, first] = [everyRow, everyRow, null, 1, 0];

  // Any part of a text, or after `=` the whole of it.
  function textTest(labels, typed) {
    const wanted = typed.toLowerCase();
    const fits = labels.map((label) => {
      const text = label.toLowerCase();
      return text.includes(wanted) || `=${text}` === wanted;
    });
    return (code) => fits[code];
  }

  // `> 5`, `<= 5`, `!= 0`, or a number, which fits whatever is shown as it.
  function numberTest(typed) {
    const [, sign, digits] = typed.replace(/[,\s]/g, "").replace("−", "-").match(/^(<=|>=|!=|<|>|=|)(.*)$/);
    if (!digits) return () => true;
    const limit = Number(digits);
    const text = number(limit);
    const near = (value) => Math.abs(value - limit) < 0.006 && number(value) === text;
    const equal = (value) => value === limit || near(value);
    return {
      "<": (value) => value < limit,
      "<=": (value) => value <= limit,
      ">": (value) => value > limit,
      ">=": (value) => value >= limit,
      "!=": (value) => !equal(value),
    }[sign] ?? equal;
  }

  function filter() {
    shown = ordered;
    for (const [{ values }, test] of tests) shown = shown.filter((row) => test(values[row]));
    turnTo(0);
  }

  function sort(column, cell) {
    direction = sortedBy === column ? -direction : 1;
    sortedBy = column;
    const keys = column.values.map((value) => (Number.isNaN(value) ? Infinity : direction * value));
    ordered = everyRow.slice().sort((a, b) => keys[a] - keys[b] || a - b);
    for (const other of titles) other.ariaSort = null;
    cell.ariaSort = direction > 0 ? "ascending" : "descending";
    filter();
  }

  const kind = (column) => ({ className: column.labels ? "" : "number" });
  function cell(column, row) {
    const value = column.values[row];
    return element("td", kind(column), column.labels?.[value] ?? number(value));
  }

  function turnTo(row, most = PAGE) {
    first = row;
    const rows = [...shown.subarray(first, first + most)];
    body.replaceChildren(...rows.map((record) => element("tr", {}, ...columns.map((c) => cell(c, record)))));
    const range = `Rows ${number(first + 1)} to ${number(first + rows.length)} of ${number(shown.length)}`;
    count.textContent = (rows.length ? range : "No rows") + (tests.size ? `, filtered from ${number(size)}` : "");
    turners.forEach((button, at) => (button.disabled = at < 2 ? !first : first + PAGE >= shown.length));
  }

  const titles = columns.map((column) => {
    const unit = column.unit ? [" ", element("span", { className: "unit" }, column.unit)] : [];
    const button = element("button", { onclick: () => sort(column, title) }, column.title, ...unit);
    const title = element("th", { ...kind(column), scope: "col" }, button);
    return title;
  });
  const filters = columns.map((column) => {
    const input = element("input", {
      type: "search",
      placeholder: column.labels ? "Filter" : "such as > 0",
      title: column.labels ? "Any part of the text, or = and the whole of it" : "A number, perhaps after <, <=, >, >= or !=",
      ariaLabel: `Filter by ${column.title}`,
    });
    input.addEventListener("input", () => {
      const typed = input.value.trim();
      if (typed) tests.set(column, column.labels ? textTest(column.labels, typed) : numberTest(typed));
      else tests.delete(column);
      filter();
    });
    return element("td", kind(column), input);
  });
  const turners = Object.entries({
    First: () => 0,
    Previous: () => first - PAGE,
    Next: () => first + PAGE,
    Last: () => Math.floor((shown.length - 1) / PAGE) * PAGE,
  }).map(([text, row]) => element("button", { hidden: size <= PAGE, onclick: () => turnTo(row()) }, text));

  const body = element("tbody");
  const count = element("span", { role: "status" });
  const head = element("thead", {}, element("tr", {}, ...titles), element("tr", { className: "filters" }, ...filters));
  const table = element("table", {}, head, body);
  const scroller = element("div", { className: "scroller" }, table);
  host.append(scroller, element("div", { className: "pager" }, count, ...turners));
  turnTo(0);

  // Paper does not scroll, so a wide table is cut into several, each with the first column.
  function narrowTables() {
    const tables = [];
    for (let start = 1; start < columns.length; start += PRINTED_COLUMNS - 1) {
      const copy = table.cloneNode(true);
      const isKept = (at) => at === 0 || (at >= start && at < start + PRINTED_COLUMNS - 1);
      for (const row of copy.rows) row.replaceChildren(...[...row.cells].filter((_, at) => isKept(at)));
      tables.push(copy);
    }
    return tables;
  }

  addEventListener("paper", () => {
    const onScreen = first;
    turnTo(shown.length <= PRINTED ? 0 : first, PRINTED);
    if (columns.length > PRINTED_COLUMNS) scroller.replaceChildren(...narrowTables());
    function restore() {
      scroller.replaceChildren(table);
      turnTo(onScreen);
    }
    addEventListener("afterprint", restore, { once: true });
  });
};
