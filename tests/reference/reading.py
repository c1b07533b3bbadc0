"""Reading a spec's text, with the shared grammar and nothing else of the compiler.

An expression is a tuple whose first item names its form, such as `("name", "x", subscripts)`.
"""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from lark import Lark, Token, Transformer, v_args

from tests.reference.values import INF, Unsupported, exact

GRAMMAR = Path(__file__).parents[2] / "grammars" / "scm.lark"


@dataclass(frozen=True, eq=False)
class Domain:
    """Each binder is its names and what they run over. A bare set has no names."""

    binders: tuple = ()
    where: tuple | None = None


@dataclass(eq=False)
class Statement:
    kind: str
    name: str = ""
    domain: Domain = field(default_factory=Domain)
    type: tuple = ()
    body: object = None
    clauses: dict = field(default_factory=dict)
    centre: str | None = None


def _nodes(children):
    return [child for child in children if not isinstance(child, Token)]


def _form(name):
    return lambda self, *children: (name, *_nodes(children))


def _ignored(self, *children):
    return Statement("ignored")


def _unsupported(self, word, *children):
    raise Unsupported(f"`{word}` reads another file")


def _declaration(self, kind, name, *children):
    """Each optional piece of a declaration comes as a dict of the fields or clauses it gives."""
    statement = Statement(str(kind), str(name))
    for piece in _nodes(children):
        for key, value in (piece if isinstance(piece, dict) else {"body": piece}).items():
            if key in ("domain", "type", "body"):
                setattr(statement, key, value)
            else:
                statement.clauses[key] = value
    return statement


@v_args(inline=True)
class _Reader(Transformer):
    model = unit = expect = expect_infeasible = _ignored
    import_ = data = table = from_ = by = _unsupported
    set = param = var = definition = check = construct = _declaration
    interval, union, tuple, list = map(_form, ("interval", "union", "tuple", "list"))
    braces, pair, comprehension = map(_form, ("braces", "pair", "comprehension"))
    fallback, conditional = map(_form, ("fallback", "if"))

    def start(self, *statements):
        return [statement for statement in statements if statement.kind != "ignored"]

    def option(self, _, name, *children):
        return Statement("probability" if name == "probability" else "ignored", body=children[-1])

    def drop(self, _, *names):
        return Statement("drop", body=[str(name) for name in names[::2]])

    def centre(self, _, name, *children):
        return Statement("centre", str(name), body=self.start(*_nodes(children)))

    def scenario(self, _, name, *children):
        parent = str(children[1]) if children[0] == "extends" else "base"
        body = self.start(*_nodes(children))
        return Statement("scenario", str(name), body=body, clauses={"extends": parent})

    def constraint(self, *children):
        if children[-2] == "implies":
            children = (*children[:-3], {"when": children[-3]}, children[-1])
        return _declaration(self, *children)

    def objective(self, *children):
        """Its body is its `within`, if it has one."""
        sense, name, *children = children[1:] if children[0] == "then" else children
        within = children.pop() if children[-2] == "within" else None
        parts = {}
        for part, expr in [("local", children[1])] if children[0] == ":" else _nodes(children):
            parts[part] = ("add", (parts[part], expr), ("+",)) if part in parts else expr
        return Statement("objective", str(name), type=(sense[:3],), body=within, clauses=parts)

    def part(self, word, expr):
        return str(word), expr

    def within(self, _, *names):
        return {"within": [("name", str(name), ()) for name in names[::2]]}

    def formula(self, _, expr):
        return expr

    def clause(self, word, value):
        return {str(word): value}

    modifier = clause

    def type(self, _, *words):
        named = [word[1] for word in _nodes(words) if word[0] == "name"]
        return {"type": (*(str(word) for word in words if isinstance(word, Token)), *named)}

    def index(self, _, domain, __):
        return {"domain": domain}

    def domain(self, *children):
        if len(children) > 2 and children[-2] == "where":
            return Domain((*_nodes(children[:-2]),), children[-1])
        return Domain((*_nodes(children),))

    def binder(self, *children):
        if len(children) == 1:
            return (), ("name", str(children[0]), ())
        return (*(str(word) for word in children[:-2] if word.type == "NAME"),), children[-1]

    def number(self, word):
        return "constant", INF if word == "inf" else exact(word.replace("_", ""))

    def string(self, word):
        return "constant", re.sub(r"\\(.)", r"\1", word[1:-1])

    def truth(self, word):
        return "constant", word == "true"

    def reference(self, name, *children):
        return "name", str(name), (*_nodes(children),)

    def call(self, name, *children):
        return "call", str(name), (*_nodes(children),)

    def aggregate(self, name, *children):
        return "reduce", str(name), *_nodes(children)

    def group(self, _, expr, __):
        return expr

    def unary(self, operator, expr):
        return "unary", str(operator), expr

    def arithmetic(self, left, operator, right):
        return "arithmetic", str(operator), left, right

    def add(self, *children):
        return "add", children[::2], (*map(str, children[1::2]),)

    def compare(self, *children):
        return "compare", children[::2], (*map(str, children[1::2]),)

    def logic(self, *children):
        return str(children[1]), children[::2]

    def membership(self, item, *children):
        test = ("in", item, children[-1])
        return ("unary", "not", test) if children[0] == "not" else test


@cache
def _parser():
    text = GRAMMAR.read_text(encoding="utf-8")
    return Lark(
        text, parser="lalr", keep_all_tokens=True, maybe_placeholders=False, transformer=_Reader()
    )


@lru_cache(maxsize=1)
def read(text):
    return _parser().parse(text)


def renamed(node, rename):
    """A copy of an expression, a domain or a collection of them, with every name replaced."""
    match node:
        case ("name", str(name), subscripts):
            return "name", rename(name), renamed(subscripts, rename)
        case Domain():
            return Domain(renamed(node.binders, rename), renamed(node.where, rename))
        case dict():
            return {key: renamed(value, rename) for key, value in node.items()}
        case tuple() | list():
            return tuple(renamed(item, rename) for item in node)
    return node


def names_in(*nodes):
    found = []
    renamed(nodes, lambda name: found.append(name) or name)
    return found
