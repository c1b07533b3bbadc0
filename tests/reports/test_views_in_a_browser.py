"""The grid, the heat map, the flows and the diff, against the figures of bakery.py."""

import base64
import re
from datetime import date

import pytest
from selenium.webdriver.support.select import Select

from tests.browser import browser  # noqa: F401
from tests.reports.bakery import BAKERY, HOSTILE, WEEKS
from tests.support import MODELS, run, scm


@pytest.fixture
def opened(project, browser):  # noqa: F811
    def open_page(*command):
        done = scm(*command, "--out", "page.html")
        assert done.exit_code == 0, done.output
        browser.open(project.folder / "page.html")
        return browser

    return open_page


def card(section, name):
    return f'#{section} [data-item^="{name} "]'


def traces(page, within):
    page.see(within)
    return page.driver.execute_script("return arguments[0].data", page.see(f"{within} .chart"))


def test_the_reader_picks_rows_and_filters(opened, project):
    page = opened("solve", project.spec(BAKERY), "--backend", "direct")
    assert re.search(
        rf"{date.today().day} {date.today():%B %Y}, \d\d:\d\d", page.see("header").text
    )
    assert page.texts("#kpis .figure") == ["96.97%"]
    send, freezer = card("plan", "send"), card("plan", "freezer")
    assert page.rows(send) == [
        ["rye", "north", "34", "50", "20", "104"],
        ["rye", "south", "0", "0", "0", "0"],
        ["wheat", "south", "10", "10", "40", "60"],
    ]
    assert page.texts(f"{send} thead th") == ["Bread", "Shop", *WEEKS, "Total"]
    assert page.texts(f"{send} tfoot td") == ["44", "60", "60", "164"]
    page.see(f"{send} .axis input").click()
    assert page.rows(send) == [
        ["north", "34", "50", "20", "104"],
        ["south", "10", "10", "40", "60"],
    ]
    Select(page.see(f"{send} .axis select")).select_by_visible_text("wheat")
    assert page.rows(send) == [["south", "10", "10", "40", "60"]]
    Select(page.see(f"{send} .choice select")).select_by_visible_text("Bread")
    assert page.rows(send)[0] == ["north", WEEKS[0], "34", "", "34"]
    assert page.rows(freezer)[:4] == [
        ["rye", "Opening", "4", "10", "5", "4"],
        ["In", "40", "45", "15", "100"],
        ["Out", "34", "50", "20", "104"],
        ["Closing", "10", "5", "0", "0"],
    ]
    page.open(project.folder / "page.html", width=390)
    assert page.rows(send)[0] == ["rye · north", "34", "50", "20", "104"]
    assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 390
    assert base64.b64decode(page.driver.print_page()).startswith(b"%PDF")


def test_the_heat_map_and_stacks_agree_with_the_result(opened, project):
    page = opened("solve", project.spec(BAKERY), "--backend", "direct")
    limits = project.load(BAKERY).solve(backend="direct").limits
    assert page.texts("#use h3") == ["Oven", "Bake · maximum", "Enough"]
    oven, bake = card("use", "oven"), card("use", "bake.maximum")
    assert page.rows(oven) == [
        ["All", *(f"{share:.0%}" for share in limits["oven"]["share"]), "100%"]
    ]
    assert [cell.get_attribute("class")[-1] for cell in page.all(f"{oven} td")] == list("3444")
    assert page.rows(bake) == [
        ["rye", "83%", "94%", "31%", "94%"],
        ["wheat", "21%", "21%", "83%", "83%"],
    ]
    page.see(f"{bake} .axis input").click()
    Select(page.see(f"{bake} .choice select")).select_by_value("both")
    assert page.rows(bake) == [["All", "40 / 48", "45 / 48", "40 / 48", "45 / 48"]]

    assert page.all("#flows") == []  # from a bread to a shop is no lane

    chart = card("timelines", "bake")
    assert [trace["name"] for trace in traces(page, chart)] == ["Planned"]
    Select(page.see(f"{chart} .stacker select")).select_by_visible_text("Bread")
    assert {t["name"]: t["y"] for t in traces(page, chart)} == {
        "rye": [40, 45, 15],
        "wheat": [10, 10, 40],
    }


def changes(page):
    page.see("#changes")
    page.see("#changes .figures")
    script = "return [...document.querySelectorAll(arguments[0])].map(row => [...row.cells].map(c => c.textContent.trim()))"
    return [
        page.driver.execute_script(script, f"#changes {part} tbody tr")
        for part in (".figures", "details")
    ]


def test_a_diff_and_a_study_show_what_changed(opened, project):
    project.spec(BAKERY)
    for name, scenario in (("old.json", "base"), ("new.json", "long")):
        scm("solve", "model.scm", "--backend", "direct", "--scenario", scenario, "--out", name)
    page = opened("diff", "old.json", "new.json")
    figures, moved = changes(page)
    assert figures[0] == ["Cost eur", "323", "320.40", "−2.6", "−0.8%"]
    assert ["Oven use", "96.97%", "88.89%", "−8.081 points", ""] in figures
    assert {row.value_of_css_property("display") for row in page.all("#changes tr")} == {
        "table-row"
    }
    assert page.texts("#changes summary strong") == ["Freezer", "Bake"]
    assert moved[0] == ["rye", WEEKS[0], "10", "2", "−8"]
    page = opened("compare", "model.scm", "--backend", "direct", "--jobs", "1")
    assert changes(page) == [figures, moved]
    assert page.texts("#alterations li") == ["sets hours to 60"]
    for at, name in enumerate(("long", "base")):
        Select(page.all("#changes select")[at]).select_by_visible_text(name)
    assert changes(page)[1][0] == ["rye", WEEKS[0], "2", "10", "+8"]


def test_members_stay_text_in_every_view(opened, project):
    page, members = (
        opened("solve", project.spec(HOSTILE), "--backend", "direct"),
        ["=1+1", "</script><b>x"],
    )
    assert page.rows(card("plan", "x")) == [[*members, "2", "2", "4"]]
    assert page.texts(f"{card('plan', 'x')} thead .number") == ["@now", "<img src=x>", "Total"]
    assert [row[0] for row in page.rows(card("use", "c"))] == members
    assert page.rows(card("flows", "x")) == [["=1+1", "4", "4"]]
    assert page.until(lambda: page.texts("#flows .node-label")) == members
    traces(page, card("timelines", "x"))
    Select(page.see(f"{card('timelines', 'x')} .stacker select")).select_by_index(2)
    page.until(lambda: members[1] in page.texts("#timelines .legendtext"))
    assert (page.all("main b, img"), page.errors()) == ([], [])
    page = opened("compare", "model.scm", "--backend", "direct", "--jobs", "1")
    assert changes(page)[1][0][:3] == [*members, "@now"]
    assert (page.texts("#alterations .doc"), page.all("main b, img")) == (["<img src=x>"], [])


def test_a_week_in_which_nothing_moves(opened, project):
    spec = """
        set Plant = {north, south}
        set Depot = {east}
        set Lane within Plant * Depot = {(north, east), (south, east)}
        periods Week = 1..3
        param most[Plant, Week] = {north: [4, 0, 1], south: [3, 0, 0]}
        var ship[(p, d) in Lane, t in Week] <= most[p, t]
        maximize o: sum(ship)
    """
    page = opened("solve", project.spec(spec), "--backend", "direct")
    flow = card("flows", "ship")
    assert traces(page, flow)[0]["link"]["value"] == [5, 3]
    assert page.texts(f"{flow} .badge") == ["Plant → Depot"]
    Select(page.see(f"{flow} select")).select_by_visible_text("2")
    assert page.rows(flow) == [["north", "0", "0"], ["south", "0", "0"]]
    assert "Nothing moves." in page.see(flow).text
    assert page.all(f"{flow} .sankey-link") == []
    Select(page.see(f"{flow} select")).select_by_visible_text("3")
    assert traces(page, flow)[0]["link"]["value"] == [1]
    assert page.until(lambda: page.texts(f"{flow} .node-label")) == ["north", "east"]


def test_fractions_that_come_late_in_a_large_grid(opened, project):
    spec = """
        set Item = 1..3400
        periods Week = 1..3
        param late[Week] = [0.4, 2.5, 0.004]
        var make[i in Item, t in Week] <= (if number(i) == 3400 then late[t] else 3)
        maximize o: sum(make)
    """
    page = opened("solve", project.spec(spec), "--backend", "direct")
    make = card("plan", "make")
    page.see(make)
    Select(page.see(f"{make} .axis select")).select_by_visible_text("3400")
    assert page.rows(make) == [["3400", "0.40", "2.50", "0.0040", "2.90"]]


def test_a_comparison_shows_members_and_kpis_as_they_are(opened, project):
    spec = """
        set Size = {"1.5 l", "SKU_ab.cD"}
        param need = 20
        var made <= 8
        maximize output: made
        kpi gap = need - made
        kpi fill[Size] = made
        scenario rush { param need = 30 }
    """
    page = opened("compare", project.spec(spec), "--backend", "direct", "--jobs", "1")
    names = ["Gap", "Fill[1.5 l]", "Fill[SKU_ab.cD]"]
    assert [row[-3:] for row in page.rows("#cases")] == [["12", "8", "8"], ["22", "8", "8"]]
    assert page.texts("#cases th")[-5:] == ["Gap %", "Seconds", *names]
    assert page.texts("#kpis h3") == names
    assert [row[0] for row in changes(page)[0][-3:]] == names
    assert traces(page, "#kpis .card")[0]["hovertext"] == ["base: 12", "rush: 22"]


def test_a_diff_of_different_models(opened):
    for name in ("starter", "farmer"):
        scm("solve", MODELS / name / f"{name}.scm", "--backend", "direct", "--out", f"{name}.json")
    page = opened("diff", "starter.json", "farmer.json")
    assert "these results are of different models" in page.texts(".notice")[0]
    title, old, new, *change = changes(page)[0][0]
    # Birge and Louveaux's optimum for the mean yields.
    assert (old[-4:], new, change) == (" eur", "118,600 usd", ["", ""])
    assert "eur" not in title


def printed(page, project, program):
    project.file("page.pdf", base64.b64decode(page.driver.print_page()))
    return " ".join(run(program("pdftotext"), "-layout", "page.pdf", "-").stdout.split())


def test_paper_has_every_change_or_says_what_it_lacks(opened, project, program):
    sizes = (43, 6, 7, 8, 9, 600)
    lines = [f"set S{n} = 1..{n}\nvar v{n}[S{n}] <= most * {n}000" for n in sizes]
    goal = " + ".join(f"sum(v{n})" for n in sizes)
    project.spec("\n".join(["param most = 1", *lines, f"maximize o: {goal}"]))
    for name, most in (("old.json", 1), ("new.json", 2)):
        scm("solve", "model.scm", "--backend", "direct", "--set", f"most={most}", "--out", name)
    page = opened("diff", "old.json", "new.json")
    text = printed(page, project, program)
    assert [text.count(f" +{n},000 ") for n in sizes] == [43, 6, 7, 8, 9, 500]
    assert "These are the 500 largest of 600 changes." in text


def test_paper_has_every_column(opened, project, program):
    kpis = "".join(f"kpi a_rather_long_name_{n} = 7000 + {n} * x\n" for n in range(1, 41))
    spec = f"var x <= 1\nmaximize o: x\n{kpis}"
    page = opened("compare", project.spec(spec), "--backend", "direct", "--jobs", "1")
    table = printed(page, project, program).partition("In each case")[0]
    assert re.findall(r"7,0\d\d", table) == [f"{7000 + n:,}" for n in range(1, 41)]
