"""Finding the figures that are levels, such as a stock, whose periods must not be added up."""

from collections.abc import Iterator
from typing import Literal, NamedTuple
from weakref import finalize

from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import descendants, reads_itself

_ORDERS = ("<", "<=", ">", ">=")
_KNOWN: dict[int, set[str]] = {}  # by the id of each living store, since every grid asks


class _Term(NamedTuple):
    """A figure in a linear expression. `period` is the one that it is read in."""

    name: str
    is_negated: bool = False
    period: Literal["own", "adjacent", "other"] = "own"
    is_summed: bool = False


def levels_of(store: Store) -> set[str]:
    """Names the levels of the store's model.

    A level is a var that a balance carries from period to period, a running sum over the periods,
    or a formula that rests on one of those.
    """
    if id(store) not in _KNOWN:
        _KNOWN[id(store)] = _Finder(store.model).levels()
        finalize(store, _KNOWN.pop, id(store))
    return _KNOWN[id(store)]


class _Finder:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._terms_of: dict[str, set[_Term]] = {}
        self._is_level: dict[str, bool] = {}
        self._level_vars = self._find_level_vars()
        self._charged = {
            name for objective in self._objectives() for name in self._added_up(objective)
        }

    def levels(self) -> set[str]:
        shown = (declared for declared in self.model.declarations if not declared.hidden)
        return {declared.name for declared in shown if self.is_level(declared.name)}

    def is_level(self, name: str) -> bool:
        if name not in self._is_level:
            self._is_level[name] = False  # for a formula that reads itself
            self._is_level[name] = name in self._level_vars or self._is_level_formula(name)
        return self._is_level[name]

    def _is_level_formula(self, name: str) -> bool:
        declared = self.model.named.get(name)
        formula = _formula(declared)
        if declared is None or formula is None or not self._time_indices(declared):
            return False
        if reads_itself(declared) or self._running_sums(declared, formula):
            return True
        # The objective's own sum of it, such as each week's cost of holding, is a true total.
        if name in self._charged:
            return False
        refs = [node for node in descendants(formula) if isinstance(node, x.Ref)]
        read = {ref.name for ref in refs if ref.variable} or {ref.name for ref in refs}
        levels_read = {other for other in read if self.is_level(other)}
        # The change of a level from one period to the next is a flow again.
        return bool(levels_read - _carried(self._terms(formula)))

    def _find_level_vars(self) -> set[str]:
        stocks: set[str] = set()
        carried: set[str] = set()
        flows: set[str] = set()
        for row in self.model.all(d.Constraint):
            if row.op != "==" or not self._time_indices(row):
                continue
            terms = self._terms(row.left) | _negated(self._terms(row.right))
            names = {term.name for term in terms if isinstance(self._named(term), d.Var)}
            own = {name for name in names if self.model.named[name].title == row.title}
            kept = _carried({term for term in terms if term.name in own})
            stocks |= kept
            # What is summed, or comes after a lead time, is a flow that both leaves and arrives.
            direct = {term for term in terms if not term.is_summed and term.period != "other"}
            if kept := kept or _carried(direct) & names:
                carried |= kept
                flows |= names - kept
            elif sums := self._running_sums(row, row):
                carried |= names - {term.name for part in sums for term in self._terms(part)}
        # `make[t] - make[t - 1] == up[t] - down[t]` makes no level of what flows into a stock.
        return stocks | (carried - flows)

    def _named(self, term: _Term) -> d.Decl | None:
        return self.model.named.get(term.name)

    def _time_indices(self, declared: d.Decl) -> list[x.Index]:
        return [index for index in declared.domain.indices if self.model.set(index.root).time]

    def _running_sums(self, declared: d.Decl, within: d.Decl | x.Expr) -> list[x.Aggregate]:
        """The sums over periods that begin or end by the declaration's own period."""
        periods = self._time_indices(declared)
        return [
            node
            for node in descendants(within)
            if isinstance(node, x.Aggregate)
            and node.function == "sum"
            and any(_is_window(node.domain, period) for period in periods)
        ]

    def _terms(self, expr: x.Expr) -> set[_Term]:
        """The figures that an expression adds or takes away, and those inside its lets."""
        match expr:
            case x.Ref():
                return self._terms_of_entry(expr)
            case x.Fallback():
                return self._terms(expr.ref)
            case x.Add():
                terms: set[_Term] = set()
                for part, is_negated in zip(expr.terms, expr.negated, strict=True):
                    terms |= _negated(self._terms(part)) if is_negated else self._terms(part)
                return terms
            case x.Arithmetic(op="*"):
                return self._terms(expr.left) | self._terms(expr.right)
            case x.Arithmetic(op="/"):
                return self._terms(expr.left)
            case x.If():
                return self._terms(expr.then) | self._terms(expr.otherwise)
            case x.Aggregate(function="sum"):
                return {term._replace(is_summed=True) for term in self._terms(expr.body)}
        return set()

    def _terms_of_entry(self, entry: x.Ref) -> set[_Term]:
        declared = self.model.named.get(entry.name)
        if declared is None:
            return set()
        if entry.name not in self._terms_of:
            inner = self._terms(declared.expr) if isinstance(declared, d.Let) else set()
            self._terms_of[entry.name] = inner | {_Term(entry.name)}
        terms = self._terms_of[entry.name]
        periods = self._time_indices(declared)
        keys = zip(declared.domain.indices, entry.subscripts, strict=False)
        shifts = [key for index, key in keys if index in periods and not isinstance(key, x.Index)]
        if not shifts:
            return terms
        if all(map(_is_one_step, shifts)):
            return {term._replace(period="adjacent") for term in terms}
        return {term._replace(period="other") for term in terms}

    def _objectives(self) -> Iterator[x.Expr]:
        for declared in self.model.declarations:
            if isinstance(declared, d.Objective) or (isinstance(declared, d.Let) and declared.rank):
                yield declared.expr

    def _added_up(self, objective: x.Expr) -> set[str]:
        """The figures that an objective adds up as they are, with no price or weight."""
        names: set[str] = set()
        pending = [objective]
        while pending:
            match pending.pop():
                case x.Add(terms=terms):
                    pending += terms
                case x.Aggregate(function="sum", body=body):
                    pending.append(body)
                case x.Ref(name=name) if name not in names:
                    names.add(name)
                    if isinstance(let := self.model.named.get(name), d.Let):
                        pending.append(let.expr)
        return names


def _formula(declared: d.Decl | None) -> x.Expr | None:
    if isinstance(declared, d.Param) and isinstance(declared.source, d.Formula):
        return declared.source.expr
    return declared.expr if isinstance(declared, d.Let) else None


def _negated(terms: set[_Term]) -> set[_Term]:
    return {term._replace(is_negated=not term.is_negated) for term in terms}


def _carried(terms: set[_Term]) -> set[str]:
    """The figures of which one period is taken from another."""
    return {
        term.name
        for term in terms
        if term.period != "own"
        and term._replace(is_negated=not term.is_negated, period="own") in terms
    }


def _is_one_step(period: x.Expr) -> bool:
    """Whether it is written like `t - 1` or `t + 1`."""
    if not isinstance(period, x.Shift):
        return False
    leaves = [node for node in descendants(period.steps) if not isinstance(node, x.Add)]
    return len(leaves) == 1 and isinstance(leaves[0], x.Number) and abs(leaves[0].value) == 1


def _is_window(domain: x.Domain, period: x.Index) -> bool:
    """Whether a domain runs over other periods up to or from this one, as `u <= t` does."""
    others = {index.name for index in domain.indices if index.root == period.root}
    for node in descendants(domain):
        is_order = isinstance(node, x.Compare) and node.op in _ORDERS
        if is_order or isinstance(node, x.RangeBinder):
            named = {part.name for part in descendants(node) if isinstance(part, x.Index)}
            if period.name in named and named & others:
                return True
    return False
