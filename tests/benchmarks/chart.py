"""The benchmarks' results as pictures."""

import matplotlib.pyplot as plt

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 10})
_COLOURS = {"default": "#1f6fb2", "SCIP": "#c8793a", "HiGHS": "#7d8791"}


def draw(sizes, path, ours):
    figure, panels = plt.subplots(1, len(sizes), figsize=(10, 3.2), layout="constrained")
    for panel, (items, tools) in zip(panels, sizes.items(), strict=True):
        ranked = sorted(tools.values(), key=lambda tool: -tool.seconds)
        colours = ["#1f6fb2" if tool.name in ours else "#a9b1ba" for tool in ranked]
        bars = panel.barh([t.name for t in ranked], [t.seconds for t in ranked], color=colours)
        panel.bar_label(bars, fmt="%.1f s", padding=3)
        panel.set(title=f"{items} items: CSV to model file", xticks=[])
        panel.margins(x=0.15)
        panel.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None})


def draw_gaps(models, path):
    """Each run's own proven gap. A line begins once the run has both a plan and a bound."""
    rows = -(-len(models) // 3)
    figure, panels = plt.subplots(rows, 3, figsize=(10, 2.5 * rows), layout="constrained")
    for panel, (name, records) in zip(panels.flat, models.items(), strict=False):
        for runner, record in records.items():
            known = [(at, plan, bound) for at, plan, bound in record["trace"] if plan and bound]
            times = [at for at, _, _ in known] + [record["seconds"]] * bool(known)
            gaps = [min(100 * abs(1 - bound / plan), 100) for _, plan, bound in known]
            panel.step(times, gaps + gaps[-1:], where="post", color=_COLOURS[runner], label=runner)
        panel.set(title=name, yscale="log", ylim=(0.05, 120), xlim=(0, None), xlabel="seconds")
        panel.yaxis.set_major_formatter("{x:g}%")
        panel.spines[["top", "right"]].set_visible(False)
    for panel in panels.flat[len(models) :]:
        panel.remove()
    figure.legend(*panels.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, metadata={"Date": None})
