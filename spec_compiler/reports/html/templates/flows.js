// What goes from where to where: a Sankey diagram, over the same numbers as a from-to matrix.
"use strict";

Page.widgets.flow = (host) => {
  const { element } = Page;
  const { plain, colour, amount } = Charts;
  const MOST = 40; // links that can still be told apart
  const layout = Page.piece(host.dataset.source);
  const columns = Page.columns(layout.table);
  const axes = columns.filter((column) => column.labels);
  const { values } = columns.at(-1);
  const ends = layout.ends.map((at) => axes[at]);
  const picked = axes.map(() => Grid.ALL);

  function update() {
    const links = Grid.grouped(axes, ends, picked, values.length)
      .map((entries) => ({ codes: ends.map((axis) => axis.values[entries[0]]), value: entries.reduce((sum, entry) => sum + values[entry], 0) }))
      .filter(({ value }) => value > 1e-7);
    chart.hidden = !links.length;
    if (!links.length) {
      Plotly.purge(chart); // it cannot draw a Sankey diagram of nothing
      note.textContent = "Nothing moves.";
      return;
    }
    const shown = [...links].sort((a, b) => b.value - a.value).slice(0, MOST);
    const nodes = [...new Set(shown.flatMap(({ codes }) => codes.map((code, side) => 2 * code + side)))].sort((a, b) => a - b);
    const name = (node) => ends[node % 2].labels[node >> 1];
    const node = (link, side) => nodes.indexOf(2 * link.codes[side] + side);
    const shades = ["blue", "teal", "orange", "purple", "red", "navy"].map(colour);
    const shade = (at) => shades[nodes.filter((other, before) => other % 2 === 0 && before < at).length % shades.length];
    const sankey = {
      type: "sankey",
      arrangement: "fixed",
      textfont: { color: colour("ink") },
      node: { label: nodes.map((each) => plain(name(each))), color: nodes.map((each, at) => (each % 2 ? colour("muted") : shade(at))), pad: 14, thickness: 12, line: { width: 0 }, hoverinfo: "none" },
      link: {
        source: shown.map((link) => node(link, 0)),
        target: shown.map((link) => node(link, 1)),
        value: shown.map((link) => link.value),
        color: shown.map((link) => `${shade(node(link, 0))}40`),
        customdata: shown.map((link) => `${link.codes.map((code, side) => plain(ends[side].labels[code])).join(" → ")}: ${amount(link.value, layout.unit)}`),
        hovertemplate: "%{customdata}<extra></extra>",
      },
    };
    const tallest = Math.max(...[0, 1].map((side) => nodes.filter((each) => each % 2 === side).length));
    Charts.draw(chart, [sankey], { height: Math.max(180, 40 + 26 * tallest) });
    note.textContent = links.length > MOST ? `The diagram has the ${MOST} largest of ${Page.number(links.length)} flows.` : "";
  }

  const pickers = axes.flatMap((axis, at) => {
    const select = Grid.picker(axis, (code) => ((picked[at] = code), redraw(), update()));
    return layout.ends.includes(at) ? [] : [element("label", {}, axis.title, select)];
  });
  const [chart, note, matrix] = [element("div"), element("p", { className: "doc" }), element("div")];
  host.append(element("div", { className: "pickers" }, ...pickers), chart, note, matrix);
  const redraw = Grid.draw(matrix, layout, { down: [layout.ends[0]], across: layout.ends[1], picked });
  update();
};
