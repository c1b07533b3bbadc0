"""`--fix`. The expected values are worked out by hand, in the comments."""

import json
from pathlib import Path

import openpyxl
import pytest

import spec_compiler
from tests.support import MODELS, scm, solve_both, values

# The optimum makes each week's demand in that week: 2 * 100 = 200.
BAKERY = """
    unit kg, eur
    param first: integer = 1
    periods Week = first..first + 2
    set Bread = {rye, "=wheat"}
    param base[Bread]: kg = [10, 20]
    param demand[b in Bread, t in Week]: kg = if t == last(Week) then base[b] + 5 else base[b]
    param oven: kg = 60
    var make[Bread, Week]: kg <= 45
    var vans: integer >= 1
    stock store[b in Bread, t in Week]: kg { inflow make[b, t] outflow demand[b, t] maximum 30 }
    constraint oven_limit[t in Week]: sum(make[b, t] for b in Bread) <= oven
    constraint some_van: vans >= 1
    param price: eur/kg = 2
    param holding: eur/kg = 1
    param hire: eur = 7
    minimize cost: price * sum(make) + holding * sum(store) + hire * (vans - 1)
    scenario small { param oven = 35 }
    scenario dear { param price = 3 }
    scenario slack { param base = [5, 20] }
"""
EARLY = "bread,week,value\nrye,1,20\nrye,3,15\n=wheat,1,20\n=wheat,2,20\n=wheat,3,25\n"  # 210


@pytest.fixture
def spec(project):
    return project.load(BAKERY)


def messages(result, code):
    return [found.message for found in result.diagnostics if found.code == code]


def broken(result):
    return {(one["rule"], *one["index"]): one["by"] for one in result.fix["broken"]}


def test_a_plan_gets_its_objective_back_from_every_form(project, spec):
    result = spec.solve(out=["plan.json", "plan.xlsx", "plan"], backend="direct")
    for plan in ("plan.json", "plan.xlsx", "plan", result):
        fixed = spec.solve(fix=plan, scenario="dear", backend="direct")
        assert (fixed.status, fixed.objective) == ("optimal", 300)
        assert {name: own["free"] for name, own in fixed.fix["decisions"].items()} == {
            "make": 0,
            "vans": 0,
            "store": 0,
        }
        assert [found.severity for found in fixed.diagnostics] == ["note"]


def test_a_planners_own_table_is_priced_and_the_rest_follows(project, spec):
    fixed = solve_both(spec, fix=project.file("make.csv", EARLY))
    assert (fixed.objective, values(fixed, "store")) == (210, {("rye", 1): 10})
    assert fixed.limits["make.maximum"]["available"].unique().to_list() == [45]
    assert "Fixed from make.csv: make." in str(fixed)
    german = "Week;Remark;Bread;Value\n1;early;RYE;20,5\n3;;rye;14,5\n" + "".join(
        f"{week};;=wheat;{amount}\n" for week, amount in ((1, 20), (2, 20), (3, 25))
    )
    assert spec.solve(fix=project.file("own/make.csv", german).parent).objective == 211


def test_the_values_are_the_one_other_column_that_has_numbers(project, spec):
    rows = [f"{row},seen" for row in EARLY.splitlines()[1:]]
    plan = project.file("make.csv", "\n".join(["bread,week,qty,remark", *rows]))
    assert spec.solve(fix=plan, backend="direct").objective == 210


def test_a_rule_that_no_plan_can_keep_is_not_blamed_on_this_one(project):
    spec = project.load(BAKERY + "var spare <= 1\nconstraint much: spare >= 2")
    fixed = spec.solve(fix=project.file("make.csv", EARLY), backend="direct")
    assert (fixed.status, broken(fixed)) == ("infeasible", {})
    (conflict,) = messages(fixed, "infeasible")
    assert "`much`" in conflict and "fixed plan" not in conflict


def test_only_and_until_choose(project, spec):
    plan = project.file("make.csv", "bread,week,value\nrye,1,30\n=wheat,1,20\n=wheat,3,45\n")
    assert spec.solve(fix=plan).status == "infeasible"
    # Rye's 20 too many wait one week, and 10 of them another.
    fixed = spec.solve(fix=plan, until=1, only=["make"])
    assert fixed.objective == 230
    assert fixed.fix["decisions"]["make"] == {"held": 2, "free": 4, "unmatched": 0, "outside": 0}


def test_until_leaves_a_var_with_no_period_free_unless_it_is_named(project, spec):
    plan = project.file("plan.json", '{"scalars": {"vans": 3}, "tables": {"store": []}}')
    objectives = [
        spec.solve(fix=plan, **choice).objective
        for choice in ({}, {"until": 2}, {"until": 2, "only": "vans, store"})
    ]
    assert objectives == [214, 200, 214]


@pytest.mark.parametrize("form", ["plan.json", "plan.xlsx", "plan"])
def test_a_new_period_or_member_is_free_and_a_zero_that_was_left_out_is_held(project, spec, form):
    spec.solve(fix=project.file("make.csv", EARLY), out=form)
    later = project.load(BAKERY.replace('"=wheat"}', '"=wheat", oat}').replace("20]", "20, 1]"))
    fixed = later.solve(fix=form, only="make", set={"first": 2}, explain_time=0)
    assert fixed.fix["decisions"]["make"] == {"held": 4, "free": 5, "unmatched": 0, "outside": 2}
    assert broken(fixed) == {("store", "rye", 2): 10}


def test_a_file_with_no_list_of_members_ends_at_its_last_period_if_it_starts_earlier(project, spec):
    plan = project.file("make.csv", EARLY.replace("rye,1,20", "rye,1,10\nrye,2,10"))
    # Both breads have 5 too many in week 3.
    assert spec.solve(fix=plan, set={"first": 2}).objective == 210


@pytest.mark.parametrize("line", ["Total,,10", ",,-", "see,the mail,"])
def test_a_line_that_is_no_entry_does_not_end_the_plan_early(project, spec, line):
    plan = project.file("make.csv", f"bread,week,value\nrye,1,10\n{line}\n")
    fixed = spec.solve(fix=plan, backend="direct", explain_time=0)
    assert fixed.fix["decisions"]["make"]["free"] == 0


def test_what_matches_nothing_is_named_with_its_place(project, spec):
    project.file("plan/make.csv", EARLY + "rey,2,4\nrye,9,1\n")
    project.file("plan/maek.csv", EARLY)
    fixed = spec.solve(fix="plan")
    warned = [(f.span.place, f.hint) for f in fixed.diagnostics if f.severity == "warning"]
    assert warned[0] == ("plan/maek.csv:1:1", "did you mean `make`?")
    assert [place for place, _ in warned[1:]] == ["plan/make.csv:7:1"]
    assert fixed.fix["decisions"]["make"]["unmatched"] == 1 and fixed.objective == 210


def test_broken_rules_are_named_with_their_amounts(project, spec):
    project.file("plan/make.csv", EARLY.replace("=wheat,1,20", "=wheat,1,47.5"))
    project.file("plan/summary.csv", "section,name,value\nvar,vans,1.5\n")
    done = scm("solve", "model.scm", "--fix", "plan", "--json", "--out", "new.json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["status"], Path("new.json").exists()) == (3, "infeasible", False)
    assert result["fix"]["broken"] == [
        {"rule": "make", "index": ["=wheat", 1], "by": 2.5},
        {"rule": "vans", "index": [], "by": 0.5},
        {"rule": "oven_limit", "index": [1], "by": 7.5},
    ]
    assert "breaks `oven_limit[1]` by 7.5 kg (67.5 against 60)" in done.stderr


def test_a_rule_that_breaks_through_free_decisions_is_named_too(project, spec):
    plan = project.file("make.csv", EARLY.replace("rye,3,15", "rye,3,11"))
    for scenario, direct in ((None, {}), ("small", {("oven_limit", 1): 5, ("oven_limit", 3): 1})):
        fixed = spec.solve(fix=plan, scenario=scenario)
        assert (fixed.status, broken(fixed)) == ("infeasible", direct)
        assert "`store`" in messages(fixed, "infeasible")[0]
        assert "relaxing `store` by 4 gives a plan" in messages(fixed, "relaxation")[0]


THIRDS = """
    set I = 1..6
    var x[I]
    var spare <= 0
    constraint all_of_it: sum(x) + spare == 200
    constraint each[i in I]: 3 * x[i] <= 100
    minimize z: sum(ord(i) * x[i] for i in I)
"""


@pytest.mark.parametrize("third", ["33.33", "33.3333", "33.3333333", "33.33333333333334"])
def test_rounding_is_no_breach(project, third):
    rows = "".join(f"{i},{third}\n" for i in range(1, 7))
    fixed = project.load(THIRDS).solve(fix=project.file("x.csv", f"i,value\n{rows}"))
    assert (fixed.status, fixed.objective) == ("optimal", pytest.approx(700, abs=1e-6))


def test_rounding_cannot_go_both_ways_at_once(project):
    spec = project.load("var x\nconstraint low: x <= 1.246\nconstraint high: x >= 1.254")
    fixed = spec.solve(fix=project.file("plan.json", '{"scalars": {"x": 1.25}}'))
    assert broken(fixed) == pytest.approx({("low",): 0.004, ("high",): 0.004})


@pytest.mark.slow
def test_a_chains_plan_holds_when_it_is_rounded_to_two_decimals(project):
    spec = spec_compiler.load(MODELS / "collaborative" / "collaborative.scm")
    result = spec.solve(gap=0.05, backend="direct")
    rounded = json.loads(json.dumps(result.as_json()), parse_float=lambda n: round(float(n), 2))
    fixed = spec.solve(fix=project.file("plan.json", json.dumps(rounded)), backend="direct")
    assert fixed.objective == pytest.approx(result.objective, rel=1e-5)


@pytest.mark.parametrize(("amount", "over"), [("40.001", 0.001), ("40.01", 0.01), ("41", 1)])
def test_a_small_breach_is_no_rounding(project, spec, amount, over):
    plan = project.file("make.csv", EARLY.replace("rye,1,20", f"rye,1,{amount}"))
    assert broken(spec.solve(fix=plan, explain_time=0))["oven_limit", 1] == pytest.approx(over)


def edited(**sheets):
    """Sets the cell that follows some first cells of a row, in the saved workbook."""
    book = openpyxl.load_workbook("plan.xlsx")
    for name, (start, column, value) in sheets.items():
        rows = book[name].iter_rows()
        next(r for r in rows if [c.value for c in r[: len(start)]] == start)[column].value = value
    book.save("edited.xlsx")
    return "edited.xlsx"


@pytest.mark.slow
def test_a_workbook_may_be_edited_in_its_grid_or_its_table(project, spec):
    spec.solve(out="plan.xlsx")
    in_grid, in_table = (["Make", "rye"], 4, 14), (["rye", 1], 2, 14)
    for sheets in ({"grids": in_grid}, {"make": in_table}, {"grids": in_grid, "make": in_table}):
        # The 4 more cost 2 each, and stay for all three weeks.
        assert spec.solve(fix=edited(**sheets), only="make").objective == 220
    assert broken(spec.solve(fix=edited(grids=(["Store", "rye", "Closing"], 6, 2)))) == {
        ("store", "rye", 3): 2
    }
    with pytest.raises(spec_compiler.SpecError, match="both here and in its own table"):
        spec.solve(fix=edited(grids=in_grid, make=(["rye", 2], 2, 11)))
    with pytest.raises(spec_compiler.SpecError, match=r"`lots`.* sheet `grids`, cell E\d"):
        spec.solve(fix=edited(grids=(["Make", "rye"], 4, "lots")))


def set_cell(sheet, cell, value):
    sheet[cell] = value


LAYOUTS = {
    "no totals": lambda book, grids: grids.delete_cols(8),
    "no units": lambda book, grids: grids.delete_cols(4),
    "a margin": lambda book, grids: grids.insert_cols(1),
    "remarks": lambda book, grids: [set_cell(grids, f"I{row}", "note") for row in (1, 2)],
    "a header": lambda book, grids: set_cell(grids, "A1", "What"),
    "merged": lambda book, grids: set_cell(grids, "A3", None),
    "renamed": lambda book, grids: setattr(grids, "title", "version 2"),
    "alone": lambda book, grids: [book.remove(one) for one in [*book] if one is not grids],
}


@pytest.mark.slow
def test_an_edited_grid_is_read_in_another_layout(project, spec):
    spec.solve(out="plan.xlsx", backend="direct")
    for name, change in LAYOUTS.items():
        book = openpyxl.load_workbook(edited(grids=(["Make", "rye"], 4, 14)))
        change(book, book["grids"])
        book.save("edited.xlsx")
        fixed = spec.solve(fix="edited.xlsx", only="make", backend="direct")
        assert (name, fixed.objective, messages(fixed, "not-fixed")) == (name, 220, [])


def test_an_edit_that_cannot_be_used_is_not_passed_over(project, spec):
    spec.solve(out="plan.xlsx", backend="direct")
    for sheets, told in (
        ({"grids": (["Figure"], 1, "Of")}, "it has no header"),
        ({"grids": (["Make", "rye"], 0, "Making")}, "`Making` is no decision"),
    ):
        with pytest.raises(spec_compiler.SpecError, match=told):
            spec.solve(fix=edited(**sheets), only="make", backend="direct")
    for sheets, told in (
        ({"grids": (["Store", "rye", "In"], 4, 14)}, "into or out of `store` has no effect"),
        ({"make": (["rye", 1], 3, "t")}, "read in `kg`, and not in `t`"),
    ):
        fixed = spec.solve(fix=edited(**sheets), only="make", backend="direct", explain_time=0)
        assert told in messages(fixed, "not-fixed")[0]

    def after(change):
        book = openpyxl.load_workbook(edited(grids=(["Make", "rye"], 4, 14)))
        change(book)
        book.save("edited.xlsx")
        return spec.solve(fix="edited.xlsx", only="make", backend="direct", explain_time=0)

    told = messages(after(lambda book: book["grids"].delete_cols(7)), "not-fixed")[0]
    assert "no cell for `make[rye, 3]` (and 1 more like it)" in told

    def without_checksums(book):
        first = next(row[0].row for row in book["summary"].rows if row[0].value == "checksum")
        book["summary"].delete_rows(first, 100)

    for change in (without_checksums, lambda book: book.remove(book["summary"])):
        with pytest.raises(spec_compiler.SpecError, match="not the same here as in its own table"):
            after(change)


@pytest.mark.parametrize(
    ("old", "new", "held", "warns"),
    [
        ("{spring, summer, winter}", "{summer, winter, spring}", 2, False),
        ('"2026-03-02".."2026-03-22" by week', '"2026-W11".."2026-W13"', 2, False),
        ('"2026-03-02".."2026-03-22" by week', '"2026-03-04".."2026-03-24" by week', 2, True),
        ('"2026-03-02".."2026-03-22" by week', '"2026-03-02".."2026-03-10" by day', 2, True),
    ],
)
def test_periods_that_come_round_again_or_do_not_line_up(project, old, new, held, warns):
    text = "periods T = {}\nvar x[T]\nconstraint c[t in T]: x[t] >= 1\nminimize z: sum(x)"
    plan = project.load(text.format(old)).solve(backend="direct")
    fixed = project.load(text.format(new)).solve(fix=plan, backend="direct")
    assert (fixed.fix["decisions"]["x"]["held"], bool(messages(fixed, "not-fixed"))) == (
        held,
        warns,
    )


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("make.csv", EARLY + "rye,2,ten\n", "make.csv:7:7"),
        ("make.csv", EARLY + "rye,1,21\n", "gives `make[rye, 1]` twice, as 20 and 21"),
        ("make.csv", EARLY + "rye,1,20\n", "gives `make[rye, 1]` twice, as 20 and 20"),
        ("make.csv", "bread,week,qty,line\nrye,1,20,2\n", "could be in `qty` or `line`"),
        ("make.csv", "bread,week\nrye,1\n", "has no values"),
        ("make.csv", "bread,week,value\nspelt,1,20\n", "nothing in `make.csv` matches"),
        ("make.csv", "bread,value\nrye,1\n", "has 2 indices"),
        ("make.csv", "", "is empty"),
        ("make.csv", "rye,1,20\nrye,3,15\n", "has no header"),
        ("other.csv", EARLY, "as in `make.csv`"),
        ("plan.json", '{"tables": {\n"make": [}}', "plan.json:2:10"),
        ("plan.json", '{"tables": {"make": [\n {"index": ["rye"], "value": 1}]}}', "plan.json:2:2"),
        ("plan.json", '{"tables": {"make": [{"index": ["rye", 1],\n"value": "x"}]}}', "json:2:10"),
        ("plan.json", '{"tables": []}', "must be an object"),
        ("plan.json", "[1]", "must be an object"),
        ("plan.xlsx", "no workbook", "cannot be read as a workbook"),
        ("plan.html", "<p>", "is not a saved result"),
    ],
)
def test_a_bad_plan_is_an_error_with_a_place(project, spec, name, content, told):
    done = scm("solve", "model.scm", "--backend", "direct", "--fix", project.file(name, content))
    assert (done.exit_code, told in done.stderr) == (1, True), done.stderr


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("--only make", "add `--fix PLAN`"),
        ("--fix make.csv --only maek", "did you mean `make`"),
        ("--fix make.csv --only cost", "it follows from `make`"),
        ("--fix make.csv --until 7", "runs from `1` to `3`"),
        ("--fix make.csv --only ,", "names nothing"),
    ],
)
def test_misuse(project, spec, flags, told):
    project.file("make.csv", EARLY)
    done = scm("solve", "model.scm", "--backend", "direct", *flags.split())
    assert (done.exit_code, told in done.stderr) == (2, True), done.stderr


@pytest.mark.slow
def test_it_goes_with_ranks_a_rolling_horizon_and_shadow_prices(project):
    plan = project.file("make.csv", EARLY)
    ranked = project.load(BAKERY.replace("scenario small", "then minimize v: vans\nscenario small"))
    assert ranked.solve(fix=plan, until=1).scalars["cost"] == 210
    spec = project.load(BAKERY)
    assert spec.solve(fix=plan, until=1, rolling="Week", window=2).objective == 210
    assert spec.solve(fix=plan, until=1, duals=True).prices is not None


def test_a_later_centre_follows_the_fixed_plan_of_an_earlier_one(project):
    spec = project.load("""
        centre first { var order >= 2  minimize own: order }
        centre second {
            receive asked = first.order
            var made
            constraint enough: made >= asked
            minimize own: 3 * made
        }
    """)
    plan = project.file("plan.json", '{"centres": {"first": {"scalars": {"order": 5}}}}')
    assert solve_both(spec, fix=plan, only="order").objective == 5 + 15
    assert spec.solve(fix=plan, centralised=True).objective == 20


@pytest.mark.slow
def test_compare_tries_one_plan_beside_each_optimum_and_sees_an_edit(project, spec):
    def compared(*flags):
        done = scm("compare", "model.scm", "--fix", "make.csv", "--out", "study", *flags)
        assert done.exit_code == 0
        return done

    project.file("make.csv", EARLY)
    cases = json.loads(compared("--json").stdout)["scenarios"]
    # With a small oven 5 are made a week early. With slack demand 15 are never sold.
    assert {
        name: (case["objective"], case["fix"]["optimum"]["objective"], case["fix"]["regret"])
        for name, case in cases.items()
    } == {
        "base": (210, 200, 10),
        "small": (None, 205, None),
        "dear": (310, 300, 10),
        "slack": (240, 170, 70),
    }
    assert "own optimum" in compared().stdout
    project.file("make.csv", EARLY.replace("rye,3,15", "rye,3,16"))
    assert json.loads(compared("--json").stdout)["scenarios"]["base"]["objective"] == 213
    assert spec.compare(fix="make.csv", scenario="dear").frame["regret"].to_list() == [14]


@pytest.mark.slow
def test_compare_says_why_a_case_has_no_plan_and_why_there_are_no_differences(project, spec):
    flags = ["--scenario", "small", "--scenario", "slack", "--backend", "direct"]
    plan = project.file("make.csv", EARLY.replace("rye,3,15", "rye,3,11"))
    told = scm("compare", "model.scm", "--fix", plan, *flags).stderr
    assert told.index("error[infeasible]: in `small`") < told.index("note[relaxation]")
    assert "differences are from `small`, which has no objective" in told
