"""A spec while it is being written: its lines, and what later lines may refer to."""

import random
from dataclasses import dataclass


@dataclass(frozen=True)
class Set:
    """`labels` are the members as an expression writes them, for root sets alone."""

    name: str
    roots: tuple
    size: int
    labels: tuple = ()
    is_listed: bool = True


@dataclass(frozen=True)
class Index:
    """A declaration's binders, with `{0}` and `{1}` for the names. It is whole if no row is left out."""

    template: str = ""
    roots: tuple = ()
    size: int = 1
    is_whole: bool = True


@dataclass(frozen=True)
class Symbol:
    """The tags say where it may stand.

    Data is a `number`, and perhaps `whole`, or a `truth`, or a member of the set in its tag. What
    the plan decides is `linear`, and perhaps `bounded` or `binary`; or it is a `cost`, which has
    no upper limit and must not be rewarded. A `decision` may be named by `--only`, and a `plain`
    one is a var or a switch. A param that is `open` may be changed, and a `settable` one set.
    A var with a `default` may be read outside its binders.
    """

    name: str
    index: Index
    tags: frozenset


def label_of(written):
    """The label of a member, from the way in which an expression writes it."""
    return written.strip('"') if written.startswith('"') else int(written)


class Draft:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.sets, self.symbols, self.features = [], {}, [], set()
        # An estimate of the number of plans, which the interpreter has to try one by one.
        self.plans, self.most_plans = 1, 100
        # The constraints so far, and those of them that the scenario at hand inherits.
        self.droppable, self.inherited = [], []
        # Relations that only recursive params use.
        self.relations = set()
        # The share of the objectives that are ranked.
        self.ranked_share = 0.13
        self._count = 0

    def chance(self, share):
        return self.random.random() < share

    def pick(self, *options):
        return self.random.choice(options)

    def one_of(self, table, *arguments):
        """Runs a function drawn from a table of weights. One that does not apply gives None."""
        while True:
            (write,) = self.random.choices(list(table), list(table.values()))
            if (text := write(self, *arguments)) is not None:
                self.features.add(write.__name__.strip("_").replace("_", " "))
                return text

    def fresh(self, stem):
        self._count += 1
        return f"{stem}{self._count}"

    def tagged(self, tag):
        return [symbol for symbol in self.symbols if tag in symbol.tags]

    def any_tagged(self, tag):
        found = self.tagged(tag)
        return self.pick(*found) if found else None

    def bind(self, index):
        """The binders' text with fresh names, and the scope that maps those to their root sets."""
        scope = {self.fresh(root.lower()): root for root in index.roots}
        return index.template.format(*scope), scope

    def header(self, stem, index):
        """A fresh name, the same with its binders, and their scope."""
        name, (binders, scope) = self.fresh(stem), self.bind(index)
        return name, f"{name}[{binders}]" if binders else name, scope

    def block(self, opening, write):
        """Puts the lines that `write` adds in braces."""
        outer = self.lines
        self.lines = []
        write()
        self.lines = [*outer, "\n    ".join([f"{opening} {{", *self.lines]) + "\n}"]

    def declare(self, line, name, index, *tags):
        self.lines.append(line)
        self.symbols.append(Symbol(name, index, frozenset(tags)))
        return name
