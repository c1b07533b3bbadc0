#!/usr/bin/env python3
"""The benchmark of exploding a bill of materials. docs/performance.md describes it."""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import Tool, measure

HERE = Path(__file__).parent
LEVELS, WEEKS = 12, 26


def write_tables(folder, count):
    """Synthetic. An item below the top has a parent just above it, and up to two more higher up."""
    draw, width = random.Random(1), -(-count // LEVELS)
    tables = {
        "items": [("item", "lead", "on_hand")],
        "bom": [("parent", "component", "quantity")],
        "demand": [("item", "week", "demand")],
    }
    for item in draw.sample(range(count), count):
        tables["items"].append((f"M{item}", draw.randrange(3), draw.randrange(200)))
        if above := item // width * width:
            parents = {draw.randrange(above - width, above), *draw.choices(range(above), k=2)}
            tables["bom"] += [
                (f"M{parent}", f"M{item}", draw.choice((1, 1, 2))) for parent in parents
            ]
        else:
            tables["demand"] += [(f"M{item}", t + 1, draw.randrange(40)) for t in range(WEEKS)]
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, r)) + "\n" for r in rows))


def output(command):
    return subprocess.run([*map(str, command)], capture_output=True, text=True, check=True).stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=20_000)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        write_tables(Path(scratch), options.items)
        scm = [sys.executable, "-m", "spec_compiler", "solve", HERE / "explosion.scm"]
        ours = Tool("scm solve", [*scm, "--data", scratch, "--backend", "direct", "--json"])
        peer = Tool(
            "Plain Python", [sys.executable, HERE / "peers" / "explosion_python.py", scratch]
        )
        if json.loads(output(ours.command))["objective"] != int(output(peer.command)):
            sys.exit("the two give different totals")
        measure(f"{options.items:,} items", [ours, peer], options.runs)


if __name__ == "__main__":
    main()
