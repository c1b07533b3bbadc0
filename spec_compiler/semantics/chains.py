"""What holds for a chain of decision centres as a whole."""

from spec_compiler.constructs import CONSTRUCTS
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import Domain
from spec_compiler.ir.walk import has_vars, uses
from spec_compiler.semantics.scope import Entry, Scope, ValueSymbol
from spec_compiler.syntax import tree

FIGURES = ("total_criterion", "consistency", "total_time")


def declare_figures(scope: Scope, span: Span) -> None:
    """The chain's own KPIs. Lowering defines them, once a scenario's objectives are settled."""
    for name in FIGURES:
        word = tree.Word("NAME", name, span)
        entry = Entry(name, tree.Named(span, word, word), None, "", scope, state="checked")
        entry.publish(ValueSymbol(name, "kpi", Domain()))
        scope.entries[name] = entry


def settle(scope: Scope, overrides: list[d.Param]) -> None:
    """Give each of a scenario's new declarations to the centre whose names it uses."""
    loose = [
        entry
        for entry in scope.local_entries()
        if entry.centre is None
        and entry.declarations
        and not isinstance(entry.declarations[0], d.Kpi)
    ]
    changed = scope.parent is not None
    while changed:
        changed = False
        for entry in scope.local_entries():
            used = _used(entry.declarations, scope)
            centres = sorted({e.centre for e in used if e.centre is not None})
            if entry in loose and len(centres) > 1:
                raise _two_centres(entry.name, entry.statement.name.span, centres)
            if entry in loose and entry.centre is None and centres:
                entry.centre, changed = centres[0], True
            for other in used:
                if entry.centre and other in loose and not other.centre and _decides(other):
                    other.centre, changed = entry.centre, True
    for entry in loose:
        entry.declarations[:] = [found.but(centre=entry.centre) for found in entry.declarations]
        if _decides(entry) and (
            entry.centre is None or isinstance(entry.statement, tree.Objective)
        ):
            keyword, centre = entry.statement.keyword.text, next(iter(scope.session.centres))
            hint = f"name it `{centre}.{entry.name}`" if scope.parent else "move it into one"
            message = f"in a chain, this `{keyword}` must belong to a centre"
            raise error("misplaced", entry.statement.name.span, message, hint)
    for override in overrides:
        centres = sorted({e.centre for e in _used([override], scope) if e.centre is not None})
        if override.centre is None and centres:
            message = f"`{override.name}` is shared, so it cannot rest on {listing(centres)}"
            raise error("other-centre", override.span, message, "use top-level params only")


def _used(declarations: list[d.Decl], scope: Scope) -> list[Entry]:
    return [e for found in declarations for name in uses(found) if (e := scope.find(name))]


def _decides(entry: Entry) -> bool:
    return any(
        isinstance(found, d.Var | d.Constraint | d.Objective)
        or (isinstance(found, d.Construct) and CONSTRUCTS[found.kind].always_has_vars)
        or has_vars(found)
        for found in entry.declarations
    )


def _two_centres(name: str, span: Span, centres: list[str]) -> Exception:
    message = f"`{name}` spans the centres {listing(centres)}, which are solved apart"
    return error("other-centre", span, message, "use `receive` to pass values on, or a `kpi`")
