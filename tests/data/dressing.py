"""Synthetic clean tables, and the same dressed up as exports. Everything follows from a seed."""

import csv
import io
import random
from dataclasses import dataclass, field
from fractions import Fraction

FAMILIES = ["Fasteners", "Seals", "Pipes", "Valves", "Tools", "Cables"]
ITEMS = [f"{size} {part}" for part in ("bolt", "nut", "pin", "clip", "hose") for size in "SMLXYZ"]
NUMBERS = {
    "tens": lambda draw: 10 * draw.randint(1, 12),
    "fifties": lambda draw: 50 * draw.randint(1, 10),
    "hundreds": lambda draw: 100 * draw.choice([1, 1, 2, 2, 3, 4, 5, 10]),
    "small": lambda draw: draw.randint(1, 9),
    "sparse": lambda draw: draw.choice([0, 0, draw.randint(1, 90)]),
    "uneven": lambda draw: draw.randint(101, 2999),
    "cents": lambda draw: Fraction(draw.randint(1001, 299_999), 100),
}
# Among other numbers, a sum with an ordinary name cannot be told from chance.
TELLING = ("uneven", "cents")
# The separator, the mark between thousands, the decimal mark, and the words for a total and a mean.
LOCALES = [
    (",", "", ".", "Total", "Average"),
    (",", ",", ".", "TOTAL", "Mean"),
    (";", ".", ",", "Summe", "Mittelwert"),
    (";", " ", ",", "Total", "Moyenne"),
    ("\t", "'", ".", "Gesamt", "Durchschnitt"),
]
EXTRAS = ("title", "units", "ruler", "header again", "gap", "remark", "mean", "count")


@dataclass
class Clean:
    """`amounts` has each item's figure in each week, and `families` has each family's items."""

    families: dict
    weeks: list
    amounts: dict
    numbers: str
    is_wide: bool


@dataclass
class Export:
    """`causes` are the words by which a message may name what is wrong with the file."""

    text: str
    clauses: list
    dress: dict = field(default_factory=dict)
    causes: set = field(default_factory=set)


def clean_table(seed):
    draw = random.Random(seed)
    numbers = draw.choice([*NUMBERS])
    items = draw.sample(ITEMS, len(ITEMS))
    families = {
        family: [items.pop() for _ in range(draw.randint(2, 5))]
        for family in draw.sample(FAMILIES, draw.randint(2, 6))
    }
    weeks = [f"W{week}" for week in range(1, draw.choice([1, 1, 2, 3, 6]) + 1)]
    amounts = {
        (item, week): NUMBERS[numbers](draw)
        for members in families.values()
        for item in members
        for week in weeks
    }
    return Clean(families, weeks, amounts, numbers, draw.random() < 0.5)


def spec(clean, clauses):
    across = " across Week" * clean.is_wide
    return f"""
        table t {{ {" ".join(clauses)} }}
        set Item from t
        periods Week from t{across}
        param qty[Item, Week] from t{across}
    """


def plain(clean):
    return _Writer(clean, {"locale": LOCALES[0]}).export()


def dressed(clean, seed):
    draw = random.Random(f"dress {seed}")
    labels = [None, "labelled", "labelled", "unlabelled", *["named"] * (clean.numbers in TELLING)]
    dress = {
        "locale": draw.choice(LOCALES),
        "subtotals": draw.choice(labels),
        "subtotals above": draw.random() < 0.4,
        "total": draw.choice([*labels, "stale"]),
        "total above": draw.random() < 0.2,
        "family column": draw.random() < 0.5,
        "blank repeats": draw.choice([None, None, None, "filled", "filled", "unfilled"]),
        "sum column": draw.choice([None, None, "Total", "2026 total"]),
    }
    return _Writer(clean, dress | {extra: draw.random() < 0.25 for extra in EXTRAS}).export()


class _Writer:
    def __init__(self, clean, dress):
        self.clean = clean
        self.dress = dress
        self.separator, self.thousands, self.point, self.total, self.mean = dress["locale"]
        self.has_family = bool(dress.get("family column"))
        self.causes = set()

    def export(self):
        dress = self.dress
        header = self.header()
        rows = [row for family in self.clean.families for row in self.family(family)]
        total = [self.grand_total()] if dress.get("total") else []
        if dress.get("header again"):
            rows.insert(len(rows) // 2, header)
        rows = [*total, *rows] if dress.get("total above") else [*rows, *total]
        rows += self.footers()
        if dress.get("ruler"):
            rows.insert(0, ["-----"] * len(header))
        if dress.get("units"):
            rows.insert(0, ["pc" if name[0] in "Wq" else "" for name in header])
        title = [["Demand by item"], ["Plant Leeds"], []] if dress.get("title") else []
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator).writerows([*title, header, *rows])
        return Export(text.getvalue(), self.clauses(), dress, self.causes)

    def header(self):
        names = ["family"] * self.has_family + ["item"]
        if not self.clean.is_wide:
            return [*names, "week", "qty"]
        return [*names, *self.clean.weeks, *filter(None, [self.dress.get("sum column")])]

    def clauses(self):
        columns = ["family"] * self.has_family + ["item"] * (not self.clean.is_wide)
        if self.dress.get("blank repeats") == "unfilled":
            self.causes.add("fill item")
        if self.dress.get("blank repeats") == "filled" and columns:
            return [f"fill {', '.join(columns)}"]
        return []

    def number(self, value):
        has_cents = self.clean.numbers == "cents" or value != int(value)
        text = f"{float(value):,.{2 * has_cents}f}"
        return text.translate({ord(","): self.thousands, ord("."): self.point})

    def row(self, family, item, week, figures):
        names = [family] * self.has_family + [item]
        if not self.clean.is_wide:
            return [*names, week, *map(self.number, figures)]
        added = [sum(figures)] * bool(self.dress.get("sum column"))
        return [*names, *map(self.number, [*figures, *added])]

    def sums(self, items):
        by_week = [
            sum(self.clean.amounts[item, week] for item in items) for week in self.clean.weeks
        ]
        return by_week if self.clean.is_wide else [sum(by_week)]

    def family(self, family):
        items = self.clean.families[family]
        repeats = not self.dress.get("blank repeats")
        rows = []
        for item in items:
            if self.clean.is_wide:
                rows.append(self.row(family * (repeats or not rows), item, "", self.sums([item])))
                continue
            for at, week in enumerate(self.clean.weeks):
                names = (family * (repeats or not rows), item * (repeats or not at), week)
                rows.append(self.row(*names, [self.clean.amounts[item, week]]))
        if how := self.dress.get("subtotals"):
            subtotal = self.sum_row(how, f"{family} {self.total}", family, self.sums(items))
            rows.insert(0 if self.dress["subtotals above"] else len(rows), subtotal)
        return rows + [[]] * bool(self.dress.get("gap"))

    def sum_row(self, how, label, name, figures):
        text = {"unlabelled": "", "named": name}.get(how, label)
        self.causes.add(text or "total")
        if self.has_family and how != "named":
            return self.row(text, "", "", figures)
        return self.row(text, text, "", figures)

    def grand_total(self):
        items = [item for members in self.clean.families.values() for item in members]
        how = self.dress["total"]
        figures = self.sums(items)
        if how == "stale":
            figures = [figure + figure // 5 + 7 for figure in figures]
        return self.sum_row(how, self.total, "Network", figures)

    def footers(self):
        items = [item for members in self.clean.families.values() for item in members]
        count = len(items) * (1 if self.clean.is_wide else len(self.clean.weeks))
        sums = self.sums(items)
        rows = []
        if self.dress.get("mean"):
            rows.append(
                self.sum_row("labelled", self.mean, "", [Fraction(s) / count for s in sums])
            )
        if self.dress.get("count"):
            rows.append(self.sum_row("labelled", "Count", "", [count] * len(sums)))
        if self.dress.get("remark"):
            rows += [[], ["Printed on 2026-03-02 by JS"]]
        return rows
