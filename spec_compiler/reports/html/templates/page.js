// What every report's widgets share: its data, number formats, and drawing only what is in view.
// Users' text goes into the page as text nodes, and never as markup.
"use strict";

const Page = (() => {
  const pieces = new Map();
  function piece(id) {
    if (!pieces.has(id)) pieces.set(id, JSON.parse(document.getElementById(id).textContent));
    return pieces.get(id);
  }

  // The reverse of `packed` in columns.py.
  function unpacked(packed) {
    if (Array.isArray(packed)) return new Float64Array(packed);
    if (packed.cycle) {
      const cycle = unpacked(packed.cycle);
      const all = new Float64Array(cycle.length * packed.times);
      for (let at = 0; at < all.length; at += cycle.length) all.set(cycle, at);
      return all;
    }
    const runs = unpacked(packed.runs);
    const all = new Float64Array(runs.reduce((sum, run) => sum + run, 0));
    let at = 0;
    unpacked(packed.values).forEach((value, run) => all.fill(value, at, (at += runs[run])));
    return all;
  }

  const columns = (id) =>
    piece(id).map((column) => ({
      ...column,
      labels: column.labels && piece(column.labels),
      values: unpacked(piece(column.values)),
    }));

  // As `number` in wording.py.
  const small = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
  const large = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  function number(value) {
    const size = Math.abs(value);
    if (Number.isNaN(value)) return "–";
    if (size < 1e-9) return "0";
    const text = size < 10 ? small.format(size) : large.format(size).replace(/\.00$/, "");
    return value < 0 ? `−${text}` : text;
  }

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // An element with `data-widget="NAME"` is handed to `widgets.NAME` when it comes into view.
  const widgets = {};
  const waiting = new Set();
  function draw(host) {
    if (waiting.delete(host)) widgets[host.dataset.widget](host);
  }

  // A section with `data-list="N"` shows its first N `data-item`s, and can be searched.
  function list(section) {
    const items = [...section.querySelectorAll("[data-item]")];
    let most = Number(section.dataset.list);
    if (items.length <= Math.min(most, 8)) return;
    const search = element("input", { type: "search", placeholder: "Find by name", ariaLabel: "Find by name" });
    const more = element("button", { className: "more" });
    function update() {
      const wanted = search.value.trim().toLowerCase();
      const found = items.filter((item) => item.dataset.item.toLowerCase().includes(wanted));
      const shown = new Set(found.slice(0, most));
      for (const item of items) item.hidden = !shown.has(item);
      for (const group of section.querySelectorAll("[data-group]")) {
        group.hidden = !group.querySelector("[data-item]:not([hidden])");
      }
      more.hidden = found.length <= most;
      more.textContent = `Show ${found.length - most} more`;
    }
    search.addEventListener("input", update);
    more.addEventListener("click", () => {
      most = Infinity;
      update();
    });
    const title = section.querySelector("h2");
    const bar = element("div", { className: "titled" });
    title.replaceWith(bar);
    bar.append(title, search);
    section.append(more);
    update();
  }

  addEventListener("DOMContentLoaded", () => {
    for (const section of document.querySelectorAll("main > section")) {
      const link = element("a", { href: `#${section.id}` }, section.querySelector("h2").textContent);
      document.getElementById("contents").append(link);
    }
    document.querySelectorAll("[data-list]").forEach(list);
    const watcher = new IntersectionObserver(
      (seen) => seen.forEach((entry) => entry.isIntersecting && draw(entry.target)),
      { rootMargin: "300px" },
    );
    for (const host of document.querySelectorAll("[data-widget]")) {
      waiting.add(host);
      // A closed <details> may keep a box for what it hides, so it is watched once it opens.
      const fold = host.closest("details");
      if (fold) fold.addEventListener("toggle", () => draw(host));
      else watcher.observe(host);
    }
  });

  // Paper has no "Show more", so it gets every item, and the folds with `data-printed` open.
  addEventListener("beforeprint", () => {
    const hidden = [...document.querySelectorAll("[data-item][hidden], [data-group][hidden]")];
    for (const item of hidden) item.hidden = false;
    const opened = [];
    function unfold() {
      for (const fold of document.querySelectorAll("details[data-printed]:not([open])")) {
        fold.open = true;
        opened.push(fold);
      }
    }
    unfold();
    for (const host of [...waiting]) if (!host.closest("details:not([open])")) draw(host);
    unfold(); // those that were just drawn
    dispatchEvent(new Event("paper")); // for the widgets, now that all are drawn
    function restore() {
      for (const item of hidden) item.hidden = true;
      for (const fold of opened) fold.open = false;
    }
    addEventListener("afterprint", restore, { once: true });
  });

  return { piece, columns, number, element, widgets };
})();
