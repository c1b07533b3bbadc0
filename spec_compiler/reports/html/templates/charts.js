// Plotly in the report's style. Every text of a user's must reach it through `plain`.
"use strict";

const Charts = (() => {
  const style = getComputedStyle(document.documentElement);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();

  // Plotly reads tags, entities and %{...} in its texts, and keeps categories as an object's keys.
  function plain(text) {
    const special = text in Object.prototype ? /^./ : /[&<>%$]/g;
    return text.replace(special, (character) => `&#${character.charCodeAt(0)};`);
  }

  function draw(host, traces, { xaxis, yaxis, ...layout }) {
    const axis = { automargin: true, fixedrange: true, gridcolor: colour("faint"), zerolinecolor: colour("rule") };
    const shared = {
      font: { family: style.fontFamily, size: 12, color: colour("muted") },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      hoverlabel: { bgcolor: "white", bordercolor: colour("rule"), font: { color: colour("ink") } },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
      xaxis: { ...axis, ...xaxis },
      yaxis: { ...axis, ...yaxis },
    };
    host.classList.add("chart");
    host.style.height = `${layout.height}px`;
    Plotly.react(host, traces, { ...shared, ...layout }, { displayModeBar: false, responsive: true, showTips: false });
  }

  const amount = (value, unit) => plain(`${Page.number(value)} ${unit}`.trim());

  // Horizontal bars, from `{labels, values, unit}`.
  Page.widgets.bars = (host) => {
    const { labels, values, unit } = Page.piece(host.dataset.source);
    const places = labels.map((_, at) => at);
    const room = host.clientWidth < 450 ? 20 : 34;
    const short = (text) => ([...text].length > room ? `${[...text].slice(0, room - 1).join("")}…` : text);
    const bars = {
      type: "bar",
      orientation: "h",
      x: values,
      y: places,
      marker: { color: values.map((value) => colour(value < 0 ? "orange" : "blue")) },
      hovertext: labels.map((label, at) => `${plain(label)}: ${amount(values[at], unit)}`),
      hoverinfo: "text",
    };
    draw(host, [bars], {
      height: 60 + 36 * labels.length,
      bargap: 0.35,
      xaxis: { title: { text: plain(unit), standoff: 6 } },
      yaxis: {
        tickvals: places,
        ticktext: labels.map((label) => plain(short(label))),
        ticklabelstandoff: 8,
        autorange: "reversed",
        showgrid: false,
        zeroline: false,
      },
    });
  };

  // A chart cannot be redrawn for the paper's width, but with a view box it scales.
  addEventListener("paper", () => {
    for (const svg of document.querySelectorAll(".chart .main-svg")) {
      const [width, height] = [svg.getAttribute("width"), svg.getAttribute("height")];
      svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      svg.closest(".chart").style.setProperty("--shape", `${width} / ${height}`);
    }
  });
  addEventListener("afterprint", () => {
    for (const svg of document.querySelectorAll(".chart .main-svg")) svg.removeAttribute("viewBox");
  });

  const SHADES = ["blue", "teal", "orange", "purple", "red", "pale-blue", "pale-teal", "pale-orange", "navy", "muted"];

  return { SHADES, plain, draw, colour, amount };
})();
