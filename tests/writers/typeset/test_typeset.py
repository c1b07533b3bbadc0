import re
from dataclasses import replace

import pytest

import spec_compiler
from spec_compiler.api.spec import case_of
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.walk import descendants
from spec_compiler.writers.typeset import typeset
from spec_compiler.writers.typeset.boxes import TERM, Box, fenced, lines, tex, width
from spec_compiler.writers.typeset.symbols import abbreviations, local_name
from tests.support import MODELS, WORKSHOP, run, scm

FORMATS = ["latex", "markdown"]
SHIPPED = ["ceramic", "collaborative", "discounts", "lean", "multitier"]
CONTEXT = """
set I = {bolt, nut}
set J within I = {bolt}
periods T = 1..3
periods D = "2026-01-30".."2026-02-02"
periods N = "2026-01".."2026-02"
param a = 1
param b = 2
param p[T] default 1
param w[I] default 1
param tag: text = "new"
"""
# What is written, and what is printed for it.
FORMS = {
    "0.00000025": r"2.5 \times 10^{-7}",
    "min(a, inf)": r"\mathrm{min} ( a, \infty )",
    "a - (b - a)": "a - ( b - a )",
    "-(a + b) * a": r"( - ( a + b ) ) \cdot a",
    "(a + b) / a": r"\frac{a + b}{a}",
    "(a / b) ^ 2": r"\Bigl( \frac{a}{b} \Bigr)^{2}",
    "sqrt(a) + abs(b)": r"\sqrt{a} + \lvert b \rvert",
    "floor(a) + ceil(b)": r"\lfloor a \rfloor + \lceil b \rceil",
    "sum(w[i] for i in I) * a": r"\Bigl( \sum\limits_{i \in \mathrm{I}} w_{i} \Bigr) \cdot a",
    "a * sum(w[i] + 1 for i in I) * b": r"\Bigl( a \cdot \sum\limits_{i \in \mathrm{I}} ( w_{i} + 1 ) \Bigr) \cdot b",
    "mean(w[i] for i in I where i not in J)": r"\mathop{\mathrm{mean}}\limits_{\substack{i \in \mathrm{I} \\ i \notin \mathrm{J}}} w_{i}",
    "any(i in J for i in I)": r"\exists i \in \mathrm{I} \text{ } ( i \in \mathrm{J} )",
    'w["bolt"] + p[2]': r"w_{\text{“bolt”}} + p_{2}",
    "count(I) + ord(last(T))": r"\lvert \mathrm{I} \rvert + \mathrm{ord} ( \mathrm{last} ( \mathrm{T} ) )",
    "sum((p[t - 1] else 0) for t in T)": r"\sum\limits_{t \in \mathrm{T}} p_{t - 1}",
    "sum((p[t + 1] else a) for t in T)": r"( p_{t + 1} \text{ else } a )",
    "sum(p[u] for t in T, u in t - 2..t)": r"u \in \lbrace t - 2, \dots, t \rbrace",
    "sum(number(t) for t in T)": r"\sum\limits_{t \in \mathrm{T}} t",
    "great_circle(a, b, a, b)": r"\mathrm{great\_circle} ( a, b, a, b )",
    "sum(weekday(d) for d in D)": r"\mathrm{weekday} ( d )",
    "sum(a for d in D, n in N where d in n)": r"d \in n",
    'sum(a for d in D where d < "2026-02-01")': r"d \lt \text{“2026-02",
    'a * (tag != "old")': r"a \cdot \lbrack \mathit{tag} \ne \text{“old”} \rbrack",
    "not (a < b or true) and a >= b": r"\lnot ( a \lt b \text{ or } \text{true} ) \text{ and } a \ge b",
    "if a > b then a else b": r"\begin{cases} a & \text{if } a \gt b \\ b & \text{otherwise} \end{cases}",
}
HOSTILE = r"""
## =1+1 <b>bold</b> 50%_off \input{x} $ | ^^5c ~ # & `a` [b](c) *d* << 1 >> --
model hostile
set Größe = {"=1+1", "<b>", "50%_off", "\\input{x}", "$", "|", "^^5c", "}"}
set 製品 = {x}
## 1. a | b $x$ \end{longtable} \\ <script>
param склад[Größe] default 1
param α = 2
param _ = 3
var é[Größe, 製品] <= α + _
## - $$ \end{document}
constraint c[g in Größe where g in {"=1+1", "<b>", "50%_off", "\\input{x}", "$", "|", "^^5c", "}"}]:
    é[g, "x"] <= склад["50%_off"]
"""
LONG = " + ".join(["a * b"] * 40)
WIDE = f"""{CONTEXT}
set M = {{"{"Wm" * 60}"}}
## {"word" * 50}
param {"long" * 30}[M] <= {LONG} default 1
kpi fraction = ({LONG}) / sqrt({LONG}) + a ^ ({LONG})
kpi choice = if {LONG} > 1 then {LONG} else {"long" * 30}["{"Wm" * 60}"]
kpi limits = sum((p[t + {LONG}] else 1) for t in T where {LONG} > p[t])
"""


def printed(path, to="markdown", *options):
    result = scm("compile", path, "--to", to, *options)
    assert result.exit_code == 0, result.output
    return result.stdout


def shipped(name):
    return MODELS / name / f"{name}.scm"


def all_forms():
    return CONTEXT + "\n".join(f"kpi k{n} = {form}" for n, form in enumerate(FORMS))


@pytest.mark.parametrize("to", FORMATS)
def test_the_workshop(to, snapshot):
    assert printed(WORKSHOP, to) == snapshot


@pytest.mark.parametrize("written", FORMS)
def test_an_expression(project, written):
    assert FORMS[written] in printed(project.spec(f"{CONTEXT}kpi k = {written}"))


def test_every_kind_of_expression_is_tried(project):
    core = case_of(project.load(all_forms()), None, None, {}).core
    tried = {type(node) for found in core.declarations for node in descendants(found)}
    # The tests of implications and of chains have the other two.
    assert set(x.Expression.__subclasses__()) - tried == {x.Bound, x.ScenarioValue}


def test_an_implication_and_a_product_are_printed_as_their_rows(project):
    text = printed(
        project.spec("""
        param cap = 9
        var on: binary
        var y <= cap
        ## Closed means idle.
        constraint idle: not on implies y <= 0
        maximize gain: on * y
        """)
    )
    assert "**idle** (implication). Closed means idle." in text
    assert r"& y \le \mathrm{max} ( \mathit{cap}, 0 ) \cdot" in text
    assert r"\mathit{gain} = y^{\text{to}}" in text
    assert r"& y^{\text{to}} \le \mathit{cap} \cdot \mathit{on}" in text


def test_only_a_product_is_described_as_one(project):
    spec = project.load("""
        periods T = 1..2
        centre shop {
            receive half: integer = mill.made / 2
            var first >= -3 <= 3
            var on: binary
            stock held[t in T] { opening first inflow half backlog 5 }
            maximize profit: on * first
        }
        centre mill {
            var made: integer <= 5
            minimize cost: made
        }
    """)
    case = replace(case_of(spec, None, None, {}), merge="criterion")
    text = typeset(case.typed, case.limits, "markdown")
    assert text.count("The product of a variable and a binary.") == 1
    assert "Whether a negative opening starts a backlog." in text
    assert "An integer that keeps shop.half whole." in text


@pytest.mark.parametrize(
    ("declared", "shown"),
    [
        ("", r"& y \ge 0 "),
        (": free", r"& y \in \mathbb{R} "),
        (": free <= 4", r"& y \le 4 "),
        (": binary", r"& y \in \lbrace 0, 1 \rbrace "),
        (": integer >= -2 <= 4", r" -2 \le y \le 4, \quad y \in \mathbb{Z} "),
    ],
)
def test_the_domain_of_a_var(project, declared, shown):
    text = printed(project.spec(f"var y{declared}"))
    assert shown in text
    assert "any feasible plan will do" in text


def test_a_set_has_one_index_throughout(project):
    text = printed(
        project.spec("""
        set Plant = {a}
        set Product = {b}
        var y[Product, Plant]
        var flow[m in Plant, n in Plant]
        constraint c[i in Product, m in Plant]: y[i, m] <= 1
        """)
    )
    assert "| $y _ {i, m}$ | y |" in text
    assert r"| $\mathit{flow} _ {m, n}$ | flow |" in text


def test_a_chain_has_a_section_for_each_centre():
    text = printed(shipped("collaborative"))
    parts = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", text, re.MULTILINE))
    centres = [f"Centre {name}" for name in ("tactical", "distribution", "production")]
    assert [*parts] == ["Shared by all centres", *centres, "The whole chain"]
    assert "### Received" not in parts["Centre tactical"]
    assert r"= \mathit{trucks}^{\text{(tactical)}}_{w, c," in parts["Centre distribution"]
    assert r"= \text{the time taken}" in parts["The whole chain"]


def test_a_scenario_is_printed_with_its_changes():
    text = printed(WORKSHOP, "markdown", "--scenario", "rush")
    assert "This is the scenario rush." in text
    assert r"\mathit{demand}^{\text{rush}}_{i, t} = 2 \cdot" in text


@pytest.mark.parametrize("name", SHIPPED)
def test_every_declaration_of_a_shipped_model_appears(name):
    text = printed(shipped(name))
    for found in case_of(spec_compiler.load(shipped(name)), None, None, {}).typed.declarations:
        if isinstance(found, d.Constraint | d.Check):
            assert f"**{local_name(found.but(name=found.title))}**" in text
        elif not isinstance(found, d.Expect):
            assert f"$ | {local_name(found)} |" in text
    numbers = [int(n) for n in re.findall(r"\\text\{\((\d+)\)\}$", text, re.MULTILINE)]
    assert numbers == list(range(1, text.count("$$") // 2 + 1))


def test_abbreviations_are_unique_and_short_names_keep_themselves():
    names = ["holding_cost", "hc", "haul_cost", "RawMaterial", "inventory", "t", "_"]
    assert abbreviations(names, ["t"], 6) == {
        "hc": "hc",
        "holding_cost": "hoc",
        "haul_cost": "hac",
        "RawMaterial": "RM",
        "inventory": "inv",
        "t": "t2",
        "_": "x",
    }
    alike = [f"capacity_{n}" for n in range(200)]
    assert len(set(abbreviations(alike, (), 6).values())) == len(alike)


def test_a_line_breaks_outside_brackets_if_it_can():
    term, plus = Box("a", 4), Box("+", 1, cost=TERM)
    row = [term, plus, term, plus, *fenced([term, plus, term])]
    broken = lines(row, 16)
    assert [*map(tex, broken)] == ["a + a", "+ ( a + a )"]
    assert max(map(width, broken)) <= 16


def test_hostile_text_stays_text_in_markdown(project):
    text = printed(project.spec(HOSTILE))
    assert r"\=1+1 &lt;b&gt;bold&lt;/b&gt; 50%\_off \\input{x}" in text
    assert r"\text{“50}{\%}{\_}\text{off”}" in text
    assert r"\text{“}{\backslash}\text{input}{\lbrace}\text{x}{\rbrace}" in text
    assert "<" not in re.sub(r"</?span>", "", text)
    for line in text.splitlines():
        plain = re.sub(r"\\.", "", line)
        assert plain.count("|") == (5 if line.startswith("|") else 0)
        assert plain.count("$") % 2 == 0


def test_hostile_text_stays_text_in_latex(project):
    text = printed(project.spec(HOSTILE), "latex")
    assert r"50\%\_off \textbackslash{}input\{x\} \$ \textbar{}" in text
    assert "^^" not in text
    assert r"\input" not in text
    assert text.count(r"\end{document}") == 1


def typeset_pdf(project, engine, spec, faults="Overfull|Missing character"):
    project.file("paper.tex", printed(spec, "latex"))
    command = (engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape")
    done = run(*command, "paper.tex", errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout[-2000:]
    log = (project.folder / "paper.log").read_text(errors="replace")
    assert not re.findall(f"(?:{faults}).*", log)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_model_fits_its_pages(project, program, name):
    typeset_pdf(project, program("pdflatex"), shipped(name))


@pytest.mark.slow
@pytest.mark.parametrize("spec", [WIDE, all_forms(), "model empty"], ids=["wide", "forms", "empty"])
def test_an_awkward_model_fits_its_pages(project, program, spec):
    typeset_pdf(project, program("pdflatex"), project.spec(spec))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_hostile_text_reaches_the_page_as_written(project, program, engine):
    # pdflatex prints other scripts as codes, which are too wide for a table.
    faults = "Missing character" + "|Overfull" * (engine == "xelatex")
    typeset_pdf(project, program(engine), project.spec(HOSTILE), faults)
    page = run(program("pdftotext"), "paper.pdf", "-").stdout
    for text in ("=1+1", "<b>", "50%_off", r"\input{x}", "$", "|", "^^5c"):
        assert f"“{text}”" in page
