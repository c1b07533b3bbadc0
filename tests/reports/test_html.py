"""The HTML report, as a browser shows it. The figures are worked out by hand."""

import json

import numpy as np
import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from spec_compiler.ir.printer import quoted
from spec_compiler.reports.html.columns import packed
from spec_compiler.reports.wording import number
from tests.browser import browser  # noqa: F401
from tests.support import scm

SHOP = """
    ## Bake for three weeks.
    model bakery
    unit eur, kg
    set Bread = {rye, wheat}
    set Tier = {small, large}
    periods Week = {May, June, July}
    param demand[Bread, Week]: kg = {rye: [30, 50, 20], wheat: [10, 10, 40]}
    param holding_cost[Bread]: eur/kg = [0.2, 0.5]
    param start[Tier]: kg = [0, 100]
    param price[Tier]: eur/kg = [10, 8]
    var bake[Bread, Week]: kg <= 48

    ## The oven's weekly load.
    constraint oven[t in Week]: sum(bake[b, t] for b in Bread) <= 55
    constraint loose: sum(bake) <= 1000

    stock freezer[b in Bread, t in Week]: kg {
        inflow bake[b, t]
        outflow demand[b, t]
        maximum 30
        backlog 0
    }
    discount flour: eur { quantity sum(bake) tiers k in Tier from start[k] all_units price[k] }

    ## Running the freezer.
    let holding = sum(holding_cost[b] * freezer[b, t] for b in Bread, t in Week)
    minimize cost: flour + holding
    kpi nothing = sum(bake) / sum(freezer.backlog)
"""
HOSTILE = ["=1+1", "<b>x</b>", "</script>", "<!--", "50%_off", "%{y}&amp;", "constructor", "Brühl"]


@pytest.fixture
def shown(project, browser):  # noqa: F811
    def show(text, *options, **window):
        out = project.folder / "report.html"
        done = scm("solve", project.spec(text), "--backend", "direct", "--out", out, *options)
        assert done.exit_code == 0, done.output
        browser.open(out, **window)
        return browser

    return show


def unfolded(page, section, name):
    """Opens a row of a list, and gives the selector of its table."""
    row = f'#{section} details[data-item^="{name} "]'
    page.see(f"{row} summary").click()
    page.see(f"{row} .pager")
    return row


def series(page, name):
    card = f'#timelines [data-item^="{name} "]'
    page.see(card)
    chart = page.see(f"{card} .chart")
    return dict(
        page.driver.execute_script("return arguments[0].data.map(t => [t.name, t.y])", chart)
    )


def test_a_plan_is_shown_in_the_words_of_its_spec(shown):
    page = shown(SHOP, "--duals", width=400)
    header = page.see("header").text
    assert all(text in header for text in ("Bake for three weeks.", "Optimal", "1,283 eur"))
    assert "`nothing` is undefined" in page.see(".notice.warning").text
    assert page.texts("#kpis .figure") == ["undefined"]
    terms = ["1,280", "99.8%", "Holding Running the freezer.", "3", "0.2%"]
    assert page.texts("#breakdown tbody td")[1:] == terms
    assert page.rows("#discounts") == [["large", "100", "160", "8", "1,280"]]
    assert len(page.texts("#about dd")[page.texts("#about dt").index("Data hash")]) == 64
    assert page.texts("#limits strong") == ["Oven", "Freezer · backlog"]
    rows = page.rows(unfolded(page, "limits", "oven"))
    assert rows == [["June", "55", "55", "−0.2"], ["July", "55", "55", "−0.4"]]
    assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 400


def test_a_stock_shows_totals_until_a_member_is_picked(shown):
    page = shown(SHOP)
    assert series(page, "freezer") == {
        "Level": [10, 5, 0],
        "Inflow": [50, 55, 55],
        "Outflow": [40, 60, 60],
        "Backlog": [0, 0, 0],
    }
    Select(page.see("#timelines select")).select_by_visible_text("wheat")
    picked = series(page, "freezer")
    assert (picked["Outflow"], picked["Maximum"]) == ([10, 10, 40], [30, 30, 30])
    assert series(page, "bake") == {"Planned": [50, 55, 55]}


def test_tables_sort_filter_and_page(shown):
    page = shown("""
        set Item = {nut, bolt}
        periods Day = 1..20
        var x[i in Item, t in Day] <= 100 * ord(i) + ord(t) / 2
        maximize o: sum(x)
    """)
    table = unfolded(page, "tables", "x")
    assert page.texts(f"{table} [role=status]") == ["Rows 1 to 15 of 40"]
    page.see(f"{table} .pager button:last-child").click()
    assert page.rows(table)[-1] == ["bolt", "20", "210"]
    for _ in range(2):
        page.see(f"{table} th:last-child button").click()
    assert page.rows(table)[:2] == [["bolt", "20", "210"], ["bolt", "19", "209.50"]]
    item, day, value = page.all(f"{table} input")
    item.send_keys("NU")
    value.send_keys("<= 101")
    assert page.rows(table) == [["nut", "2", "101"], ["nut", "1", "100.50"]]
    value.send_keys(Keys.BACKSPACE * 6)
    day.send_keys("=2")
    assert page.rows(table) == [["nut", "2", "101"]]


def test_hostile_texts_stay_text(shown):
    members, doc = ", ".join(map(quoted, HOSTILE)), "<img src=x> </script> <!-- {{ 1 }}"
    page = shown(f"""
        ## {doc}
        model m
        set Item = {{{members}}}
        periods Week = {{{members}}}
        ## {doc}
        var x[i in Item, t in Week where ord(i) == ord(t)] <= ord(t)
        maximize o: sum(x)
        kpi few[i in Item where ord(i) <= 4] = 1
    """)
    assert page.texts("header .lead")[0] == page.texts("#timelines .doc")[0] == doc
    assert page.texts("#kpis dt") == HOSTILE[:4]
    assert series(page, "x")["Planned"] == [1, 2, 3, 4, 5, 6, 7, 8]
    assert (
        page.texts("#timelines .xtick text")
        == page.texts("#timelines label:not(.stacker) option")[1:]
        == HOSTILE
    )
    for at, text in enumerate(HOSTILE):
        page.driver.execute_script("Plotly.Fx.unhover(arguments[0])", page.see("#timelines .chart"))
        hover = "Plotly.Fx.hover(arguments[0], {xval: arguments[1]}, 'xy')"
        page.driver.execute_script(hover, page.see("#timelines .chart"), at)
        page.until(lambda text=text: text in page.texts(".hoverlayer text"))
    assert [row[0] for row in page.rows(unfolded(page, "tables", "x"))] == HOSTILE
    assert page.all("main b, img") == []


def test_the_policy_refuses_what_the_report_does_not_hold(shown, project):
    page = shown("var x >= 1 <= 1")
    assert page.rows(unfolded(page, "tables", "single_values")) == [["X", "1"]]
    assert (page.errors(), page.requests()) == ([], [])
    project.file("beside.js", "document.title = 'loaded'")
    page.driver.execute_async_script("""
        const script = Object.assign(document.createElement("script"), {src: "beside.js"});
        script.onload = script.onerror = () => arguments[0]();
        document.body.append(script);
    """)
    assert page.driver.title != "loaded"
    assert "Content Security Policy" in page.errors()[0]
    page.requests()


def test_limits_are_read_as_they_were_written(shown):
    page = shown(
        """
        set Site = {a, b}
        set Nothing = {s for s in Site where false}
        periods Day = 1..2
        var unused[Nothing, Day] <= 1
        var on[s in Site]: binary <= ord(s) - 1
        var x[Site] <= 9
        var y
        constraint band: 2 <= y <= 7
        constraint cap[s in Site]: on[s] implies x[s] <= 4
        maximize o: sum(x) + 100 * sum(on) - 3 * y
        """,
        "--duals",
    )
    assert sorted(page.texts("#limits strong")) == ["Band · low", "Cap", "X"]
    assert page.rows(unfolded(page, "limits", "band.low")) == [["2", "2", "−3"]]
    assert page.rows(unfolded(page, "limits", "cap")) == [["b", "4", "4", "1"]]
    assert page.rows(unfolded(page, "limits", "x")) == [["a", "9", "9"]]


def test_a_chain_shows_its_instructions_and_parts(shown):
    page = shown("""
        set Lane = {north}
        centre dispatch {
            receive payload[l in Lane] = 10 * fleet.trucks[l]
            var load[Lane] <= 23
            target room[l in Lane] { quantity load[l] goal payload[l] under 0 over 2 }
            maximize profit { local 5 * sum(load) interdependence -sum(room) }
        }
        centre fleet {
            var trucks[Lane]: integer <= 2
            minimize cost { local 7 * sum(trucks) anticipated -50 * sum(trucks) }
        }
    """)
    assert page.texts(".chain .name") == ["1. Fleet", "2. Dispatch"]
    assert page.texts(".chain title") == ["Payload, from Fleet"]
    assert page.texts(".parts .figure") == ["−86", "14", "0", "−100", "109", "115", "−6", "0"]
    page.see("[data-opens='dispatch.payload']").click()
    assert page.rows("[data-name='dispatch.payload']") == [["north", "20"]]


def test_the_browser_unpacks_and_formats_as_python_does(shown):
    page = shown("var x")
    numbers = [0, 1e-12, 0.000123456, -1.5, 9.99996, 10.5, -1234567.891, 1e15, np.inf, -np.inf]
    columns = [
        np.tile(np.repeat(np.arange(50), 7), 30),
        np.r_[np.tile(np.arange(40), 9), 3],
        np.array(numbers * 3),
    ]
    assert len(json.dumps(packed(columns[0]))) < 400
    script = """
        for (const [id, content] of Object.entries(arguments[0])) {
            document.body.append(Page.element("script", {type: "application/json", id}, content));
        }
        return [...Page.columns(arguments[1])[0].values].map(Page.number);
    """
    for at, values in enumerate(columns):
        pieces = {f"t{at}": [{"values": f"v{at}"}], f"v{at}": packed(values)}
        texts = {key: json.dumps(piece, allow_nan=False) for key, piece in pieces.items()}
        expected = [number(value) for value in values.tolist()]
        assert page.driver.execute_script(script, texts, f"t{at}") == expected


@pytest.mark.slow
def test_half_a_million_values_stay_usable(shown, project):
    page = shown("""
        set Item = 1..1000
        set Site = 1..10
        periods Week = 1..50
        var x[i in Item, s in Site, t in Week] <= ord(i) * ord(s) + ord(t) / 4
        maximize o: sum(x)
    """)
    assert (project.folder / "report.html").stat().st_size < 15e6
    assert series(page, "x")["Planned"][0] == 500_500 * 55 + 2500
    table = unfolded(page, "tables", "x")
    for _ in range(2):
        page.see(f"{table} th:last-child button").click()
    assert page.rows(table)[0] == ["1000", "10", "50", "10,012.50"]
    page.all(f"{table} input")[0].send_keys("=7")
    assert page.texts(f"{table} [role=status]") == ["Rows 1 to 15 of 500, filtered from 500,000"]
    assert len(page.all("tr")) < 100
