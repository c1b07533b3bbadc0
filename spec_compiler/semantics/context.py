"""Where an expression stands, and what checking it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir.expressions import Domain, Expr, Index
from spec_compiler.ir.units import Loose, Unit
from spec_compiler.ir.walk import free_indices
from spec_compiler.semantics.scope import (
    Degree,
    Entry,
    Reported,
    Scope,
    Session,
    SetSymbol,
    Symbol,
    Use,
)
from spec_compiler.syntax import tree
from spec_compiler.syntax.builder import unquote
from spec_compiler.syntax.tree import Word

Sort = Literal["number", "bool", "text", "member"]

# In `model` mode vars are unknowns; in the others they are solved values.
Mode = Literal["model", "receive", "kpi", "expect"]


class Typed(NamedTuple):
    expr: Expr
    sort: Sort = "number"
    root: str | None = None
    unit: Unit = Loose.WRITTEN
    degree: Degree = Degree.DATA
    binary: bool = False  # one entry of a binary var

    @property
    def described(self) -> str:
        if self.sort == "member":
            return f"a member of `{self.root}`"
        return {"number": "a number", "bool": "a condition", "text": "a text"}[self.sort]


@dataclass(frozen=True)
class Context:
    """`indices` are by the name written. `whole` ones run over all of a horizon, unguarded.

    `around` holds the domains that the expression stands under, the outermost first.
    """

    scope: Scope
    centre: str | None
    mode: Mode = "model"
    indices: Mapping[str, Index] = field(default_factory=dict)
    whole: frozenset[str] = frozenset()
    around: tuple[Domain, ...] = ()
    checked: dict[tuple[int, str | None], Typed] = field(default_factory=dict, init=False)

    @property
    def session(self) -> Session:
        return self.scope.session

    @property
    def taken(self) -> set[str]:
        return {index.name for index in self.indices.values()}

    def but_under(self, domain: Domain) -> "Context":
        return replace(self, around=(*self.around, domain))

    def guarded_by(self, condition: Expr) -> "Context":
        if not self.whole:
            return self
        return replace(self, whole=self.whole - free_indices(condition))

    def entry(self, name: str) -> tuple[str, Entry] | None:
        """The full name and the declaration that a written name means here."""
        for full in (f"{self.centre}.{name}", name) if self.centre else (name,):
            if found := self.scope.find(full):
                return full, found
        return None

    def symbol(self, word: Word, wanted: str = "name") -> Symbol:
        found = self.entry(word.text)
        if found is None:
            raise self._unknown(word, wanted)
        name, entry = found
        self.session.uses.append(Use(word.span, entry.statement.name.span, name))
        self._check_access(word, entry)
        self.session.resolve(entry, word.span)
        if isinstance(entry.statement, tree.Check | tree.Constraint):
            kind = entry.statement.keyword.text
            hint = "name the expression with `let`, and use that in both places"
            raise error("wrong-type", word.span, f"`{name}` is a {kind}, and has no value", hint)
        if name not in entry.symbols:
            raise Reported
        return entry.symbols[name]

    def set(self, node: tree.Expr | Word) -> SetSymbol:
        word = node if isinstance(node, Word) else None
        if isinstance(node, tree.Reference) and not node.subscripts:
            word = node.name
        symbol = self.symbol(word, "set") if word else None
        if not isinstance(symbol, SetSymbol):
            what = f"`{word.text}`" if word else "this"
            hint = "declare one with `set`; to narrow it, use `where` or a relation"
            raise error("wrong-type", node.span, f"a set is needed here, and {what} is none", hint)
        return symbol

    def use_table(self, word: Word) -> None:
        """Records that a name means a `table` statement, if there is one."""
        found = self.scope.table(unquote(word), self.centre)
        if found is not None and word.type == "NAME" and word.span != found.name.span:
            self.session.uses.append(Use(word.span, found.name.span, found.name.text))

    def _check_access(self, word: Word, entry: Entry) -> None:
        if entry.centre in (None, self.centre) or self.mode == "receive":
            return
        if self.centre is None and (self.mode != "model" or self.scope.parent):
            return
        raise error(
            "other-centre",
            word.span,
            f"`{word.text}` belongs to the centre `{entry.centre}`",
            f"take it as an instruction: `receive NAME[...] = {word.text}[...]`"
            if self.centre
            else "outside a centre, only a `kpi`, an `expect` or a scenario may name it",
        )

    def _unknown(self, word: Word, wanted: str) -> SpecError | Reported:
        name, visible = word.text, self.scope.visible()
        owner = self.entry(name.rpartition(".")[0])
        if not self.session.complete or (owner and isinstance(owner[1].statement, tree.Broken)):
            return Reported()
        prefix = f"{self.centre}."
        names = [
            full.removeprefix(prefix)
            for full, entry in visible.items()
            if (wanted == "set") == isinstance(entry.statement, tree.Set)
        ]
        if wanted == "set":
            otherwise = f"declare it: `set {name} from TABLE` or `set {name} = {{a, b}}`"
        elif len(name) < 3:
            otherwise = f"bind it, as in `[{name} in SET]` or `for {name} in SET`"
        else:
            otherwise = f'declare it with `param`, `var` or `let`; a member is quoted: "{name}"'
        hint = did_you_mean(name, [*names, *self.indices], otherwise)
        elsewhere = [f"{c}.{name}" for c in self.session.centres if f"{c}.{name}" in visible]
        if elsewhere:
            hint = f"name its centre: {listing(elsewhere, 'or')}"
        elif owner and isinstance(owner[1].statement, tree.Construct):
            parts = [n for n, entry in visible.items() if entry is owner[1] and n != owner[0]]
            hint = f"its parts: {listing(parts)}"
        elif wanted == "set" and name in self.indices:
            hint = (
                f"`{name}` is one member; for the periods in it, write `t in SET where t in {name}`"
            )
        elif name in self.session.units:
            hint = "a unit belongs in a declaration's type, not in an expression"
        elif name in ("True", "False", "Infinity", "INF", "Inf"):
            hint = f"write `{name.lower().removesuffix('inity')}`"
        elif self.scope.parent and self.scope.parent.find(name):
            hint = "this scenario drops it"
        return error("unknown-name", word.span, f"there is no {wanted} `{name}`", hint)


def wrong_type(span: Span, wanted: str, found: Typed, hint: str) -> SpecError:
    message = f"{wanted} is needed here, but this is {found.described}"
    return error("wrong-type", span, message, hint)
