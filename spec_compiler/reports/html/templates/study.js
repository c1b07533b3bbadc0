// A bar for each case, made of its objective's parts: gains to the right, and costs to the left.
"use strict";

Page.widgets.stacked = (host) => {
  const { labels, parts, unit } = Page.piece(host.dataset.source);
  const places = labels.map((_, at) => at);
  const traces = parts.map(([name, values], at) => ({
    type: "bar",
    orientation: "h",
    name: Charts.plain(name),
    x: values,
    y: places,
    marker: { color: Charts.colour(Charts.SHADES[at % Charts.SHADES.length]) },
    hovertext: values.map((value) => `${Charts.plain(name)}: ${Charts.amount(value ?? 0, unit)}`),
    hoverinfo: "text",
  }));
  Charts.draw(host, traces, {
    height: 130 + 30 * labels.length,
    barmode: "relative",
    showlegend: true,
    xaxis: { title: { text: Charts.plain(unit), standoff: 6 } },
    yaxis: { tickvals: places, ticktext: labels.map(Charts.plain), autorange: "reversed", showgrid: false, zeroline: false },
  });
};
