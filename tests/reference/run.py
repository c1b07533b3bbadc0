"""Compares the compiler with the reference interpreter on many random specs.

    python -m tests.reference.run --first 0 --count 20000 --jobs 2

It prints each disagreement with its seed and spec, then a tally, and exits with 1 if there was any.
"""

import argparse
import gc
import multiprocessing
import os
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from tests.reference.case import ROUTES
from tests.reference.comparison import Verdict, compare
from tests.reference.generator.specs import generate


def report(seed, case, verdict):
    how = f"scenario {case.scenario}" + ", centralised" * case.centralised
    how += ", with anticipated" * case.with_anticipated
    how += "".join(f", {flag}" for flag in (case.set_option(), case.fix, case.hedge) if flag)
    return "\n".join([f"seed {seed} ({how})", *verdict.disagreements, case.text])


def _try_seed(seed, all_every=1):
    case = generate(seed)
    routes = ROUTES if seed % all_every == 0 else ["pyomo"]
    with tempfile.TemporaryDirectory() as folder:
        try:
            verdict = compare(case, Path(folder), routes)
        except Exception:
            verdict = Verdict(disagreements=[f"the interpreter failed: {traceback.format_exc()}"])
    return seed, case, verdict


def _collect_less_often():
    """Spares the time that the collector spends on the many short-lived nodes."""
    gc.set_threshold(50_000, 20, 20)


def _print_tally(title, counts):
    print(f"\n{title}")
    for name, count in sorted(counts.items()):
        print(f"{count:8}  {name}")


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000, help="how many specs")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes")
    parser.add_argument(
        "--all-every",
        type=int,
        default=1,
        metavar="N",
        help="all routes for every Nth seed; the others go through Pyomo, which builds both back ends",
    )
    options = parser.parse_args(arguments)
    seeds = range(options.first, options.first + options.count)
    features, outcomes, failed, start = Counter(), Counter(), [], time.monotonic()
    try_seed = partial(_try_seed, all_every=options.all_every)
    with ExitStack() as stack:
        results = map(try_seed, seeds)
        if options.jobs > 1:
            processes = multiprocessing.get_context("spawn")
            pool = stack.enter_context(processes.Pool(options.jobs, _collect_less_often))
            results = pool.imap(try_seed, seeds, chunksize=10)
        for seed, case, verdict in results:
            features.update(case.features - verdict.unused)
            outcomes["disagreement" if verdict.disagreements else verdict.outcome] += 1
            if verdict.disagreements:
                failed.append(seed)
                print(report(seed, case, verdict), flush=True)
    _print_tally("Features", features)
    _print_tally("Outcomes", outcomes)
    print(
        f"\n{len(seeds)} specs in {time.monotonic() - start:.0f} s; disagreements: {failed or 'none'}"
    )
    return int(bool(failed))


if __name__ == "__main__":
    # On models this small, Polars' threads cost more than they save.
    os.environ.setdefault("POLARS_MAX_THREADS", "1")
    _collect_less_often()
    sys.exit(main())
