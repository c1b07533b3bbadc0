"""A chain of centres as one model (`--centralised`).

Takes: centres whose `receive`s are data.
Gives: one model, in which each `receive`, and each param computed from one, is a let. Limits that
rest on those become rows when they are lowered.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NoReturn

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.diagnostics import Diagnostic, Label, SpecError, error
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.node import Node
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.walk import children, descendants, has_vars, reads_itself, rebuild, uses
from spec_compiler.lowering.extremes import is_extreme
from spec_compiler.lowering.objective import chain_figures, chain_sense, chain_total
from spec_compiler.refusals import REFUSED


def merged(chain: Model, with_anticipated: bool) -> Model:
    for let in (let for let in chain.all(d.Let) if let.rank):
        message = f"`{let.centre}` ranks its objectives, and a merged chain has just one"
        raise error("usage", let.span, message, REFUSED["centralised", "ranks"])
    merger = _Merger(chain)
    declarations: list[d.Decl] = []
    faults: list[Diagnostic] = []
    for found in chain.declarations:
        try:
            declarations += [made.but(centre=None) for made in merger.merge(found)]
        except SpecError as fault:
            faults += fault.diagnostics
    if faults:
        raise SpecError(*faults)
    criterion, *figures = chain_figures(chain)
    total = chain_total(chain, d.PARTS if with_anticipated else d.CRITERION_PARTS, variable=True)
    name = fresh_name("total_with_anticipated", chain.named) if with_anticipated else criterion.name
    objective = d.Objective(
        name=name, span=criterion.span, unit=criterion.unit, sense=chain_sense(chain), expr=total
    )
    declarations += [objective, *figures, *([criterion] if with_anticipated else [])]
    return chain.but(centres=()).holding(declarations)


class _Merger:
    def __init__(self, chain: Model) -> None:
        self.chain = chain
        self.varies = cache(self._varies)
        self.is_binary = cache(self._is_binary)

    def _declared(self, name: str) -> d.Decl | None:
        return self.chain.named.get(name) or self.chain.named.get(name.rpartition(".")[0])

    def _varies(self, name: str) -> bool:
        """Whether it is the solver's to decide, once the centres are one."""
        match found := self._declared(name):
            case d.Construct() if (words := CONSTRUCTS[found.kind].data_unless) is not None:
                deciding = [found.clauses[word] for word in words if word in found.clauses]
                return any(self.varies(used) for clause in deciding for used in uses(clause))
            case d.Var() | d.Construct() | d.Objective():
                return True
            case d.Let():
                return found.part or any(map(self.varies, uses(found.expr)))
            case d.Param():
                return any(self.varies(used) for used in uses(found.source) if used != name)
        return False

    def _is_binary(self, name: str) -> bool:
        """Whether all the vars in it are binaries."""
        match found := self._declared(name):
            case d.Var():
                return found.type == "binary"
            case d.Construct():
                definition = CONSTRUCTS[found.kind]
                if name == found.name:
                    return definition.measure == "binary"
                return definition.parts[name.rpartition(".")[2]].binary
            case d.Let() | d.Objective() | d.Param():
                return self._binaries_only(
                    found.source if isinstance(found, d.Param) else found.expr
                )
        return False

    def _binaries_only(self, node: Node) -> bool:
        return all(self.is_binary(name) for name in uses(node) if self.varies(name))

    def _marked(self, node: Any) -> Any:
        node = rebuild(node, self._marked)
        return node.but(variable=self.varies(node.name)) if isinstance(node, x.Ref) else node

    def merge(self, found: d.Decl) -> Iterator[d.Decl]:
        if isinstance(found, d.Kpi | d.Expect):
            yield found
            return
        given = found.clauses if isinstance(found, d.Construct) else {}
        data = [word for word, clause in given.items() if not has_vars(clause)]
        found = self._marked(found)
        self._data(found.domain, "a condition")
        if isinstance(found, d.Param) and self.varies(found.name) and not reads_itself(found):
            yield from self._as_let(found)
        elif isinstance(found, d.Set | d.Param | d.Check):
            self._data(found, {d.Set: "a set", d.Check: "a `check`"}.get(type(found), "data"))
            yield found
        elif isinstance(found, d.Construct):
            known = CONSTRUCTS[found.kind].clauses
            for word, clause in found.clauses.items():
                if known[word].role != "flow" and not known[word].limit:
                    self._data(clause, f"the clause `{word}`")
            self._data(found.inner or found.domain, "a condition")
            for clause in found.clauses.values():
                self._linear(clause)
            yield found.but(instructed=tuple(w for w in data if has_vars(found.clauses[w])))
        else:
            for child in children(found):
                self._linear(child)
            yield (
                d.Let(**found.header(), expr=found.expr)
                if isinstance(found, d.Objective)
                else found
            )

    def _as_let(self, param: d.Param) -> Iterator[d.Decl]:
        source, indices = param.source, param.domain.indices

        def entry(name: str) -> x.Ref:
            return x.Ref(name=name, subscripts=indices, variable=self.varies(name), span=param.span)

        if isinstance(source, d.Overlay):
            expr: x.Expr = x.Fallback(
                ref=entry(source.patch), otherwise=entry(source.base), span=param.span
            )
        else:
            assert isinstance(source, d.Formula)
            expr = source.expr
        if param.type not in ("number", "integer"):
            self._data(expr, "a condition")
        self._linear(expr)
        yield d.Let(**param.header(), expr=expr, integer=param.type == "integer")
        for end, limit in (("low", param.lower), ("high", param.upper)):
            if limit is not None:
                self._linear(limit)
                header = param.header()
                header.update({"name": f"{param.name}.{end}", "origin": param.title, "doc": ""})
                op: Literal[">=", "<="] = ">=" if end == "low" else "<="
                yield d.Constraint(**header, left=entry(param.name), op=op, right=limit)

    def _linear(self, node: Node) -> None:
        match node:
            case x.Ref():
                for subscript in node.subscripts:
                    self._data(subscript, "a subscript")
            case (
                x.Domain() | x.AsNumber() | x.Compare() | x.In() | x.During() | x.Logic() | x.Not()
            ):
                self._data(node, "a condition")
            case x.Call() | x.Aggregate() if node.function != "sum" and not is_extreme(node):
                self._data(node, f"`{node.function}`")
            case x.Ord() | x.Arithmetic(op="^"):
                self._data(node, "a power" if isinstance(node, x.Arithmetic) else "`ord`")
            case x.Arithmetic(op="/"):
                self._data(node.right, "a divisor")
            case x.Arithmetic() if not any(map(self._binaries_only, (node.left, node.right))):
                self._refuse(node, "a product with another var")
            case x.If():
                self._data(node.condition, "a condition")
        for child in children(node):
            self._linear(child)

    def _data(self, node: Node, place: str) -> None:
        if has_vars(node):
            self._refuse(node, place)

    def _refuse(self, node: Node, place: str) -> NoReturn:
        refs = [ref for ref in descendants(node) if isinstance(ref, x.Ref) and ref.variable]
        ref = next((r for r in refs if isinstance(self._declared(r.name), d.Param)), refs[0])
        declared = self._declared(ref.name)
        raise error(
            "not-linear",
            ref.span,
            f"with the centres merged, `{ref.name}` is no longer data, and cannot stand in {place}",
            "use an instruction only in sums, limits and products with data or a binary",
            *([Label(declared.span, "declared here")] if declared else []),
        )
