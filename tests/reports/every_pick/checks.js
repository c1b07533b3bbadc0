// What the checks of every view share. They read the page as it is shown, never its embedded data.
// `truth` is made by test_every_pick.py. A table in it is `{index, rows}`, and a row `{key, value}`.

const faults = [];
const counts = {}; // of the picks and the figures that were checked, by view
let view = "";
let context = "";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const text = (element) => element.textContent.trim();
const sum = (values) => values.reduce((total, value) => total + value, 0);
const total = (rows) => sum(rows.map((row) => row.value));
const bare = (name) => name.toLowerCase().replace(/[\s_·.]/g, ""); // a heading and its name are alike
const nameOf = (card) => card.dataset.item.split(" ")[0];
const decoded = (label) => label.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

function count(what) {
  counts[view] ??= { picks: 0, figures: 0 };
  counts[view][what]++;
}

function ensure(holds, message) {
  if (!holds && faults.length < 20) faults.push(`${view} ${context}: ${message}`);
  return holds;
}

const parsed = (shown) => parseFloat(shown.replaceAll(",", "").replace("−", "-").replace("∞", "Infinity"));

// A text must be the value rounded to the text's own decimals, and to no fewer than two if it needs them.
function sameText(shown, value, what = "") {
  count("figures");
  if (value === null) return ensure(/^(–|undefined|∞|−∞|)$/.test(shown), `${what} shows ${shown} for no value`);
  if (typeof value === "string") return ensure(shown === value, `${what} shows ${shown} for ${value}`);
  if (typeof value === "boolean") return sameText(shown, value ? "yes" : "no", what);
  const decimals = /\.(\d+)/.exec(shown)?.[1].length ?? 0;
  const slack = 0.5 * 10 ** -Math.max(decimals, 2) + 1e-4 + 1e-9 * Math.abs(value);
  const isLost = parsed(shown) === 0 && Math.abs(value) > 1e-5;
  return ensure(Math.abs(parsed(shown) - value) <= slack && !isLost, `${what} shows ${shown} for ${value}`);
}

function sameNumber(drawn, value, what = "") {
  count("figures");
  ensure(Math.abs(drawn - value) <= 1e-5 + 1e-8 * Math.abs(value), `${what} draws ${drawn} for ${value}`);
}

// The rows with the members of `picks`, which has a member or null for each index.
const matching = (rows, picks) => rows.filter(({ key }) => picks.every((member, at) => member === null || key[at] === member));
const withMember = (picks, place, member) => picks.map((picked, at) => (at === place ? member : picked));
const pickOf = (select) => (select.selectedIndex ? select.selectedOptions[0].text : null);

function choose(select, option) {
  select.selectedIndex = option;
  select.dispatchEvent(new Event("change"));
}

// Calls `check` for every combination of the options of some selects. A later one may offer fewer.
function eachCombination(selects, check) {
  if (!selects.length) {
    count("picks");
    return check();
  }
  const [select, ...rest] = selects;
  const size = select.options.length;
  for (let option = 0; option < size; option++) {
    if (option) choose(select, option);
    eachCombination(rest, check);
  }
  if (size > 1) choose(select, 0);
}

// Calls `check` with nothing picked, and then for every option of each select by itself.
function eachOption(selects, check) {
  eachCombination([], check);
  for (const select of selects) eachCombination([select], () => select.selectedIndex && check());
}

function showAllRows(within) {
  for (const button of all("button", within).filter((each) => text(each).startsWith("Show more"))) {
    while (!button.hidden) button.click();
  }
}

// Every row of a table widget, from page to page, as objects by column title.
function tableRows(host) {
  const titles = all("thead th button", host).map((button) => button.firstChild.textContent);
  const [first, , next] = all(".pager button", host);
  const rows = [];
  if (!next) return rows;
  first.click();
  for (;;) {
    count("picks");
    for (const row of all("tbody tr", host)) {
      const cells = [...row.cells].map(text);
      rows.push({ cells, ...Object.fromEntries(titles.map((title, at) => [title, cells[at]])) });
    }
    if (next.disabled) return rows;
    next.click();
  }
}

// Runs `check` on each element, as one of a kind of view.
function checkEach(kind, selector, check) {
  for (const element of all(selector)) {
    view = kind;
    context = element.dataset.item ? nameOf(element) : "";
    // Plotly measures the page at each redraw, which is quick with the other cards hidden.
    for (const card of all("[data-item]")) card.hidden = !card.contains(element);
    check(element);
  }
}

// The keys of an object by the heading that shows them.
function byHeading(object, heading) {
  const name = Object.keys(object).find((key) => bare(key) === bare(heading));
  if (name === undefined) throw new Error(`the result has no ${heading}`);
  return object[name];
}
