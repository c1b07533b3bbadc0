#!/usr/bin/env python3
"""The benchmark of reading an order book. docs/performance.md describes it."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import Tool, measure

HERE = Path(__file__).parent
ITEMS = 5_000


def write_orders(folder, lines):
    """Synthetic lines: a fifth are closed, and some are late, far off or for other items."""
    import numpy as np
    import polars as pl

    draw, names = (
        np.random.default_rng(1),
        pl.Series([f"M-{n:05}" for n in range(ITEMS * 11 // 10)]),
    )
    folder.mkdir()
    pl.DataFrame({"item": names[:ITEMS]}).write_csv(folder / "items.csv")
    columns = {
        "Order": 4_500_000 + np.arange(lines) // 3,
        "Customer": "C" + pl.Series(draw.integers(10_000, 12_000, lines)).cast(pl.String),
        "SKU": names.gather(draw.integers(len(names), size=lines)),
        "Due": np.datetime64("2026-02-16") + draw.integers(210, size=lines),
        "Qty": draw.integers(-2, 200, lines),
        "Status": pl.Series(["Open"] * 4 + ["Closed"]).gather(draw.integers(5, size=lines)),
    }
    pl.DataFrame(columns).write_csv(folder / "orders.csv")


def output(command):
    return subprocess.run([*map(str, command)], capture_output=True, text=True, check=True).stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs="+", default=[200_000, 2_000_000, 20_000_000])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--write", type=Path, help="only write the tables, into this new folder")
    options = parser.parse_args()
    if options.write:
        return write_orders(options.write, options.lines[0])
    for lines in options.lines:
        with tempfile.TemporaryDirectory() as scratch:
            # In a process of its own: a child's peak memory starts from its parent's.
            folder = Path(scratch, "data")
            output([sys.executable, __file__, "--lines", lines, "--write", folder])
            scm = [sys.executable, "-m", "spec_compiler", "data", HERE / "orders.scm"]
            ours = Tool("scm data", [*scm, "--data", folder, "--json"])
            bare = Tool("Polars", [sys.executable, HERE / "peers" / "orders_polars.py", folder])
            read = json.loads(output(ours.command))["data"]["demand"]
            if [read["count"], read["total"]] != [*map(int, output(bare.command).split())]:
                sys.exit("the two read different demands")
            measure(f"{lines:,} order lines", [ours, bare], options.runs)
    return None


if __name__ == "__main__":
    main()
