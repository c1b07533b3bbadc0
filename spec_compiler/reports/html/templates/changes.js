// What changed from one case to another: the figures, and the decisions that moved most.
// It ranks them as changes.py does.
"use strict";

Page.widgets.changes = (host) => {
  const { element, number } = Page;
  const { cases, figures, decisions, noise: [noiseShare, mostNoise], planned } = Page.piece(host.dataset.source);
  const GROUPS = { breakdown: "Made up of", kpis: "Key figures" };
  const [FIRST, OPEN] = [8, 4]; // entries of each decision, and decisions that start unfolded
  const PRINTED = 500; // entries of each decision
  const chosen = [0, 1];
  const signed = (value) => (value > 1e-9 ? "+" : "") + number(value);
  const cell = (text, className = "number") => element("td", { className }, text);
  const head = (titles, left) => element("thead", {}, element("tr", {}, ...titles.map((text, at) => element("th", { className: at < left ? "" : "number" }, text))));
  const table = (...parts) => element("div", { className: "scroller" }, element("table", { className: "changes" }, ...parts));

  function figureRow({ group, name, values, units, percent }) {
    const own = chosen.map((at) => (values[at] === null && group !== "breakdown" ? null : units[at]));
    const isMixed = !own.includes(null) && own[0] !== own[1];
    const isComparable = !isMixed || own.includes("");
    const [old, now] = chosen.map((at) => values[at] ?? (group === "breakdown" ? 0 : null));
    const text = (value) => (value === null ? "–" : typeof value === "boolean" ? (value ? "yes" : "no") : typeof value === "string" ? value : percent ? `${number(100 * value)}%` : number(value));
    const step = isComparable && typeof old === "number" && typeof now === "number" ? now - old : null;
    const change = step === null ? "" : percent ? `${signed(100 * step)} points` : signed(step);
    const relative = step && old && !percent && Math.abs(step / old) >= 5e-5 ? `${signed(Math.round((1e4 * step) / Math.abs(old)) / 100)}%` : "";
    const label = element("td", {}, name, " ", element("span", { className: "unit" }, group === "breakdown" || isMixed ? "" : (own[0] ?? own[1] ?? "")));
    const amounts = [old, now].map((value, side) => cell(isMixed ? `${text(value)} ${own[side]}`.trim() : text(value)));
    return element("tr", { className: group === "objective" ? group : "" }, label, ...amounts, cell(change), cell(relative));
  }

  function moved(decision) {
    const columns = (decision.columns ??= Page.columns(decision.data));
    const axes = columns.filter((column) => column.labels);
    const [old, now] = chosen.map((at) => columns[axes.length + at].values);
    const size = (row) => Math.abs(now[row] - old[row]);
    const noise = (row) => Math.min(noiseShare * Math.max(Math.abs(old[row]), Math.abs(now[row])), mostNoise);
    const rows = [...old.keys()].filter((row) => size(row) > Math.max(noise(row), decision.leastChange));
    const whole = Math.max(...[old, now].map((values) => values.reduce((sum, value) => sum + Math.abs(value), 0)));
    rows.sort((a, b) => Math.round(1e6 * (size(b) - size(a))));
    return { ...decision, axes, old, now, rows, share: rows.reduce((sum, row) => sum + size(row), 0) / whole };
  }

  function decisionFold({ name, unit, isLevel, axes, old, now, rows }, at) {
    const totals = [old, now].map((values) => values.reduce((a, b) => a + b, 0));
    const body = element("tbody");
    const more = element("button", { className: "more", onclick: () => fill(Math.max(100, 4 * body.rows.length)) }, "Show more");
    const cut = element("p", { className: "doc" });
    function fill(count) {
      const line = (row) => element("tr", {}, ...axes.map((axis) => cell(axis.labels[axis.values[row]], "")), cell(number(old[row])), cell(number(now[row])), cell(signed(now[row] - old[row])));
      body.replaceChildren(...rows.slice(0, count).map(line));
      more.hidden = rows.length <= count;
      cut.textContent = more.hidden ? "" : `These are the ${number(count)} largest of ${number(rows.length)} changes.`;
    }
    fill(FIRST);
    // A level's entries do not add up over time.
    const size = isLevel ? unit && `, in ${unit}` : `; in all ${totals.map(number).join(" → ")} ${unit}`;
    const count = `${number(rows.length)} ${rows.length === 1 ? "value" : "values"} changed${size}`.trim();
    const summary = element("summary", {}, element("span", { className: "what" }, element("strong", {}, name)), element("span", { className: "count" }, count));
    const titles = head([...axes.map((axis) => axis.title), ...chosen.map((each) => cases[each]), "Change"], axes.length);
    const fold = element("details", { open: at < OPEN }, summary, element("div", {}, table(titles, body), cut, more));
    fold.dataset.printed = "";
    fold.addEventListener("paper", () => {
      const shown = body.rows.length;
      fill(Math.max(shown, PRINTED));
      addEventListener("afterprint", () => fill(shown), { once: true });
    });
    return fold;
  }

  function update() {
    const rows = figures.flatMap((figure, at) => {
      const title = figure.group !== figures[at - 1]?.group && GROUPS[figure.group];
      return [...(title ? [element("tr", {}, element("th", { colSpan: 5, className: "group" }, title))] : []), figureRow(figure)];
    });
    const folds = decisions.map(moved).filter((each) => each.rows.length).sort((a, b) => b.share - a.share).map(decisionFold);
    content.replaceChildren(
      element("div", { className: "card figures" }, table(head(["", ...chosen.map((at) => cases[at]), "Change", ""], 1), element("tbody", {}, ...rows))),
      element("h3", { className: "group" }, folds.length ? "Decisions that moved most" : planned ? "No decision has changed." : "There is no plan to compare with."),
      element("div", { className: "rows" }, ...folds),
    );
  }

  const pickers = ["From", "To"].map((text, side) => {
    const options = cases.map((name, at) => new Option(name, at, false, at === chosen[side]));
    const select = element("select", { onchange: () => ((chosen[side] = Number(select.value)), update()) }, ...options);
    return element("label", {}, text, select);
  });
  const content = element("div");
  host.append(element("div", { className: "pickers wide" }, ...pickers), content);
  update();
  addEventListener("paper", () => content.querySelectorAll("details").forEach((fold) => fold.dispatchEvent(new Event("paper"))));
};
