#!/usr/bin/env python3
"""The speed benchmark. docs/performance.md describes it. It installs nothing."""

import argparse
import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import Tool, check_same_model, measure

HERE = Path(__file__).parent
LEAN = HERE.parent.parent / "model_specs" / "lean"
SCM = [sys.executable, "-m", "spec_compiler"]
OURS, MPS, MODULE = "scm to LP", "scm to MPS", "scm's Pyomo module"
PEERS = {
    "specsolve": ("specsolve", "specsolve"),
    "linopy": ("linopy", "linopy"),
    "Pyoframe": ("pyoframe", "pyoframe; pyoframe.Model('highs')"),
    "Pyomo": ("pyomo", "pyomo"),
    "by hand, no checks": ("by_hand", "polars"),
}
SLOW = ("Pyomo", "Pyoframe", MODULE)
BUILD_AND_WRITE = "import runpy, sys; m = runpy.run_path(sys.argv[1]); m['build'](m['load_data']()).write(sys.argv[2])"


class Benchmark:
    def __init__(self, options, folder):
        self.options, self.folder, self.ratios = options, folder, []
        self.pythons = {}
        for name, (_, module) in PEERS.items():
            candidates = [sys.executable, *options.peer_python]
            python = next((p for p in candidates if imports(p, module)), None)
            if python:
                self.pythons[name] = python
            else:
                print(f"{name} is not installed, and is left out")

    def data(self, workload, size):
        folder = self.folder / f"{workload}{size}"
        if not folder.exists():
            subprocess.run(
                [sys.executable, HERE / f"make_{workload}.py", str(size), folder], check=True
            )
        return folder

    def tools(self, spec, data, wanted, workload=None, scenario="base"):
        """Ours, and those of the `wanted` others that are there."""
        compile_to = [*SCM, "compile", spec, "--data", data, "--scenario", scenario, "-o"]
        lp, mps, module = (self.folder / f"out.{ending}" for ending in ("lp", "mps", "py"))
        tools = [Tool(OURS, [*compile_to, lp], lp)]
        if MPS in wanted:
            tools.append(Tool(MPS, [*compile_to, mps], mps))
        if MODULE in wanted:
            subprocess.run([*compile_to, module], check=True)
            tools.append(Tool(MODULE, [sys.executable, "-c", BUILD_AND_WRITE, module, lp], lp))
        for name, python in self.pythons.items():
            script = HERE / "peers" / f"{workload}_{PEERS[name][0]}.py"
            if name in wanted and script.exists():
                tools.append(Tool(name, [python, script, data, lp], lp))
        return tools

    def ratio(self, what, measured, one, other, field="seconds"):
        if one in measured and other in measured:
            value = getattr(measured[one], field) / getattr(measured[other], field)
            self.ratios.append((what, value))

    def scaling(self, workload, small, large):
        both = {"large": large[OURS], "small": small[OURS]}
        self.ratio(f"{workload}: time for ten times the data", both, "large", "small")
        self.ratio(
            f"{workload}: memory for ten times the data", both, "large", "small", "megabytes"
        )

    def network(self):
        everyone, spec = [MPS, MODULE, *PEERS], HERE / "network.scm"
        check_same_model(
            "network, 3 items", self.tools(spec, self.data("network", 3), everyone, "network")
        )
        sizes = {}
        for items in (150, 1500):
            wanted = [n for n in everyone if items == 150 or self.options.all or n not in SLOW]
            tools = self.tools(spec, self.data("network", items), wanted, "network")
            for tool in tools:
                tool.runs = (3 if items == 150 else 1) if tool.name in SLOW else None
            found = sizes[items] = measure(f"Network, {items} items", tools, self.options.runs)
            self.ratio(f"{items} items: time against specsolve", found, OURS, "specsolve")
            self.ratio(
                f"{items} items: memory against specsolve", found, OURS, "specsolve", "megabytes"
            )
            self.ratio(f"{items} items: time against Pyomo", found, OURS, "Pyomo")
            self.ratio(f"{items} items: MPS against LP", found, MPS, OURS)
            self.ratio(f"{items} items: our module against Pyomo by hand", found, MODULE, "Pyomo")
        self.scaling("network", *sizes.values())
        if self.options.chart:
            from chart import draw

            draw(sizes, self.options.chart, ours=(OURS, MPS, MODULE))

    def join(self):
        spec, others = HERE / "join.scm", [MODULE, "Pyomo"]
        check_same_model("join, size 50", self.tools(spec, self.data("join", 50), others, "join"))
        sizes = []
        for size in (2_000, 20_000):
            tools = self.tools(
                spec, self.data("join", size), others if size == 2_000 else [], "join"
            )
            for tool in tools[1:]:
                tool.runs = 3
            sizes.append(measure(f"Join, size {size:,}", tools, self.options.runs))
        self.ratio("join: time against Pyomo", sizes[0], OURS, "Pyomo")
        self.scaling("join", *sizes)

    def lean(self):
        spec = LEAN / "lean.scm"
        check_same_model("lean, small", self.tools(spec, LEAN / "data", [MODULE], scenario="e6"))
        tools = self.tools(spec, LEAN / "data_paper_size", [MODULE], scenario="e6")
        tools[1].runs = 3
        found = measure("Lean at the paper's size, scenario e6", tools, self.options.runs)
        self.ratio("lean: time against Pyomo", found, OURS, MODULE)

    def start(self):
        tools = [
            Tool("scm check --no-data lean.scm", [*SCM, "check", "--no-data", LEAN / "lean.scm"]),
            Tool("import pyomo.environ", [sys.executable, "-c", "import pyomo.environ"]),
        ]
        found = measure("Start-up", tools, 3 * self.options.runs)
        self.ratio("checking lean against importing Pyomo", found, *found)

    def release(self):
        """Beside another installation of `scm`, such as the last release."""
        lean, network = LEAN / "lean.scm", HERE / "network.scm"
        out = ["-o", self.folder / "model.lp"]
        commands = {
            "check --no-data": ["check", "--no-data", lean],
            "network, 150 items": ["compile", network, "--data", self.data("network", 150), *out],
            "network, 1,500 items": [
                "compile",
                network,
                "--data",
                self.data("network", 1500),
                *out,
            ],
            "lean": ["compile", lean, "--data", LEAN / "data_paper_size", "--scenario", "e6", *out],
        }
        for title, arguments in commands.items() if self.options.release else ():
            programs = {"now": SCM, "release": [self.options.release]}
            tools = [Tool(name, [*program, *arguments]) for name, program in programs.items()]
            found = measure(title, tools, self.options.runs)
            self.ratio(f"{title}: time against the release", found, *found)

    def editing(self):
        print("\nFrom an edit of lean.scm to its diagnostics: ", end="", flush=True)
        subprocess.run([sys.executable, HERE / "editing.py", LEAN / "lean.scm"], check=True)

    def handover(self):
        spec, data = HERE / "network.scm", self.data("network", 150)
        around = Tool("solve, less SCIP", [sys.executable, HERE / "around_scip.py", spec, data])
        tools = [*self.tools(spec, data, []), around]
        for _ in range(3):
            tools[0].run()
            printed = subprocess.run(
                around.command, capture_output=True, text=True, check=True
            ).stdout
            around.times.append(float(printed.split()[-1]))
        print(
            f"\nAround SCIP, 150 items: {around.seconds:.2f} s; the LP compile: {tools[0].seconds:.2f} s"
        )
        self.ratio("solve --backend direct, less SCIP, against LP", dict(enumerate(tools)), 1, 0)


def imports(python, module):
    return not subprocess.run([python, "-c", f"import {module}"], capture_output=True).returncode


def main():
    parts = ["network", "join", "lean", "start", "editing", "handover", "release"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; default all"
    )
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--all", action="store_true", help="also run the slow tools on 1500 items")
    parser.add_argument(
        "--chart", type=Path, help="draw the network's times here (needs matplotlib)"
    )
    parser.add_argument(
        "--peer-python", action="append", default=[], help="another interpreter that has peers"
    )
    parser.add_argument("--release", help="the `scm` of another installation, to compare with")
    options = parser.parse_args()
    if set(options.parts) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    # As pip does on installing; an editable install may otherwise compile on every run.
    compileall.compile_dir(HERE.parent.parent / "spec_compiler", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options, Path(folder))
        for part in options.parts or parts:
            getattr(benchmark, part)()
    print("\n### Ratios of medians\n\n| Ratio | Value |\n| --- | --: |")
    for what, value in benchmark.ratios:
        print(f"| {what} | {value:.2f} |")


if __name__ == "__main__":
    main()
