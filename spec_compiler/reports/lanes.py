"""Which two indices of a decision are where it comes from and where it goes.

A spec does not say so. Its rules and the names of its sets do, and in doubt there is no lane.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.walk import descendants, free_indices
from spec_compiler.reports.wording import heading

# What the last word of a set's name says of its members.
_CUSTOMERS = "customer|client|market|shop|retailer|outlet"
_PLACES = (
    f"{_CUSTOMERS}|supplier|vendor|subcontractor|plant|factory|factories|warehouse|depot|centre"
    "|center|dc|hub|port|site|store|facility|facilities|location|node|town|city|cities|region"
    "|origin|source|destination"
)
_NOT_PLACES = (
    "item|product|material|sku|part|component|article|good|commodity|commodities|family|families"
    "|ingredient|order|tier|mode|vehicle|carrier|line|machine|resource|shift|channel"
)
_LANES = "lane|route|arc|link|leg|road|edge"


class _Use(NamedTuple):
    """A rule that reads a var. It holds for each member of the `kept` indices, and sums the rest.

    `role` is "gain" or "loss" for what enters or leaves a stock, or else a constraint's operator.
    """

    kept: frozenset[int]
    role: str

    @property
    def is_balance(self) -> bool:
        return self.role in ("gain", "loss", "==")


class Lanes:
    """The lanes of a typed model's vars."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._uses: dict[str, set[_Use]] = defaultdict(set)
        for declared in model.declarations:
            own = {index.name for index in declared.domain.indices}
            if isinstance(declared, d.Constraint):
                self._note_uses(declared.left, own, declared.op)
                self._note_uses(declared.right, own, declared.op)
            elif isinstance(declared, d.Construct):
                chart = CONSTRUCTS[declared.kind].chart
                roles = {series.name: series.style for series in chart.clauses} if chart else {}
                for clause, expr in declared.clauses.items():
                    self._note_uses(expr, own, roles.get(clause, ""))
        self._goods = {root for var in model.all(d.Var) for root in self._carried_sets(var)}

    def ends(self, name: str) -> tuple[int, int] | None:
        """The positions of a var's origin and destination among its indices."""
        var = self.model.named.get(name)
        if not isinstance(var, d.Var) or var.type == "binary":
            return None
        positions = [
            at for at, index in enumerate(var.domain.indices) if not self.model.set(index.root).time
        ]
        scores = {pair: self._score(var, *pair) for pair in combinations(positions, 2)}
        best = max(scores.values(), default=0)
        pairs = [pair for pair, score in scores.items() if score == best]
        return self._directed(var, *pairs[0]) if best and len(pairs) == 1 else None

    def _note_uses(self, expr: x.Expr, kept_names: set[str], role: str) -> None:
        """Records how an expression reads each var, also through lets and what is in transit."""
        for ref in descendants(expr):
            if not isinstance(ref, x.Ref) or ref.name not in self.model.named:
                continue
            kept = [at for at, key in enumerate(ref.subscripts) if free_indices(key) & kept_names]
            use = _Use(frozenset(kept), role)
            if use in self._uses[ref.name]:
                continue
            self._uses[ref.name].add(use)
            declared = self.model.named[ref.name]
            inner_names = {declared.domain.indices[at].name for at in kept}
            if isinstance(declared, d.Let):
                self._note_uses(declared.expr, inner_names, role)
            elif isinstance(declared, d.Construct):
                # Its value is data unless these clauses hold vars, so it passes them on.
                passed = CONSTRUCTS[declared.kind].data_unless or ()
                for clause in declared.clauses.keys() & passed:
                    self._note_uses(declared.clauses[clause], inner_names, role)

    def _carried_sets(self, var: d.Var) -> Iterator[str]:
        """The sets that the balances at both ends of a flow keep: what moves, and not where."""
        balances = [use.kept for use in self._uses[var.name] if use.is_balance]
        for first, second in combinations(balances, 2):
            if first - second and second - first:
                yield from (var.domain.indices[at].root for at in first & second)

    def _score(self, var: d.Var, first: int, second: int) -> int:
        """How surely two indices are a lane's ends. 0 is not at all."""
        pair = [var.domain.indices[first], var.domain.indices[second]]
        are_twins = pair[0].root == pair[1].root
        if not all(self._may_be_place(index.root) for index in pair):
            return int(are_twins)  # such as one item that stands in for another
        names = {index.name for index in pair}
        relations = {
            binder.set: {index.name for index in binder.indices}
            for binder in var.domain.binders
            if isinstance(binder, x.SetBinder) and len(binder.indices) > 1
        }
        joining = [relation for relation, places in relations.items() if names <= places]
        are_related = names <= set().union(*relations.values())
        if not are_twins and not are_related:
            return 0
        signs = [
            are_twins,
            all(_is_named(index.root, _PLACES) for index in pair),
            any(_is_named(relation, _LANES) for relation in joining),
            all(self._keeping(var, *order) for order in permutations((first, second))),
        ]
        return 2 * sum(signs) + bool(joining) if any(signs) else 0

    def _may_be_place(self, root: str) -> bool:
        is_other = root in self._goods or _is_named(root, _NOT_PLACES)
        return _is_named(root, _PLACES) or not is_other

    def _keeping(self, var: d.Var, kept: int, summed: int) -> set[str]:
        """The roles of the rules that keep one index, and add up over another."""
        uses = self._uses[var.name]
        return {use.role for use in uses if kept in use.kept and summed not in use.kept}

    def _directed(self, var: d.Var, first: int, second: int) -> tuple[int, int] | None:
        """From the stock that it leaves to the one that it enters, or else as it is written."""
        is_customer = {
            at: _is_named(var.domain.indices[at].root, _CUSTOMERS) for at in (first, second)
        }
        # A customer's stock may be one of open orders, which a delivery leaves.
        at_first = set() if is_customer[first] else self._keeping(var, first, second)
        at_second = set() if is_customer[second] else self._keeping(var, second, first)
        forward = ("loss" in at_first) + ("gain" in at_second)
        backward = ("gain" in at_first) + ("loss" in at_second)
        if forward > backward:
            return first, second
        # With a customer first, it may be a return or a delivery.
        doubts = backward - forward + (is_customer[first] and not is_customer[second])
        if doubts > 1:
            return second, first
        # Two indices over one set are written from and to, by a custom that outweighs one doubt.
        are_twins = var.domain.indices[first].root == var.domain.indices[second].root
        return (first, second) if doubts == 0 or are_twins else None


def _is_named(name: str, words: str) -> bool:
    """Whether a set's name ends in one of the words, or in its plural."""
    return re.search(rf"\b({words})s?$", heading(name).lower()) is not None
