"""Pérez-Perales et al. (2024). Expected plans come from a separate model, with two solvers."""

import csv
import random
import sys

import pytest

import spec_compiler
from tests.support import MODELS, run, scm, values

FOLDER = MODELS / "collaborative"
SPEC = FOLDER / "collaborative.scm"
TOTAL = -2_722_708.7374
MEMBER_COLUMNS = {
    *("family", "product", "material", "supplier", "plant", "resource", "line"),
    *("warehouse", "centre", "shop", "channel"),
}


@pytest.fixture(scope="module")
def chain():
    result = spec_compiler.load(SPEC).solve(backend="direct")
    assert result.status == "optimal"
    return result


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def expected(name):
    return {tuple(key): float(value) for *key, value in read(FOLDER / "expected" / name)[1:]}


def first_month(result, name):
    return {tuple(k): v for (*k, month), v in values(result, name).items() if str(month) == "1"}


def test_the_trucks_sent_to_distribution(chain):
    assert first_month(chain, "tactical.trucks") == expected("trucks.csv")


def test_the_shifts_sent_to_production(chain):
    levels = first_month(chain, "tactical.level")
    lines = {key: level for key, level in levels.items() if key[0].startswith("L")}
    assert lines == expected("shifts.csv")


def test_the_target_stock_sent_to_production(chain):
    sent = first_month(chain, "tactical.inventory")
    assert sent == pytest.approx(expected("target_stock.csv"), abs=0.01)


def test_the_purchases_sent_to_production(chain):
    sent = {tuple(map(str, k)): v for k, v in values(chain, "distribution.purchase").items()}
    assert sent == pytest.approx(expected("purchases.csv"), abs=0.01)


@pytest.mark.slow
def test_one_generated_module_solves_the_chain(tmp_path):
    module = tmp_path / "chain.py"
    assert scm("compile", SPEC, "--to", "python", "-o", module).exit_code == 0
    assert list(tmp_path.glob("*.py")) == [module]
    done = run(sys.executable, module, cwd=tmp_path, timeout=400)
    assert done.returncode == 0, done.stderr
    name, total = done.stdout.splitlines()[-2:]
    assert name == "total_criterion:"
    assert float(total) == pytest.approx(TOTAL, abs=0.1)


def shortened(folder, disguise):
    """Three months and three weeks; in disguise, with other names and in another order."""
    horizon = {"month": 3, "week": 3}
    folder.mkdir()
    for table in sorted((FOLDER / "data").iterdir()):
        header, *rows = read(table)
        for at, column in enumerate(header):
            if column in horizon:
                rows = [row for row in rows if int(row[at]) <= horizon[column]]
            if disguise:
                for row in rows:
                    if column in MEMBER_COLUMNS:
                        row[at] = f"{row[at][::-1]} nº"
                    elif column in horizon:
                        row[at] = int(row[at]) + 8
        if disguise:
            random.Random(1).shuffle(rows)
        with (folder / table.name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
    return folder


@pytest.mark.slow
def test_names_and_row_order_do_not_matter_on_a_shorter_horizon(tmp_path):
    spec = spec_compiler.load(SPEC)
    plain, disguised = (
        spec.solve(data=shortened(tmp_path / name, name == "disguised"), backend="direct")
        for name in ("plain", "disguised")
    )
    assert plain.status == disguised.status == "optimal"
    assert len(values(disguised, "tactical.trucks")) == 4 * 3
    assert len(values(disguised, "distribution.purchase")) == 10 * 3
    assert disguised.objective == pytest.approx(plain.objective, abs=0.1)
    for name in ("same_scope_total", "same_scope_consistency"):
        assert disguised.scalars[name] == pytest.approx(plain.scalars[name], rel=1e-6)
