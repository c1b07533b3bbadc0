"""Putting declarations after those that they use, and centres after those that instruct them."""

from collections.abc import Callable, Iterable

from spec_compiler.diagnostics import Span, error
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Model
from spec_compiler.ir.walk import reads_itself, uses
from spec_compiler.semantics.scope import cycle

Needs = Callable[[str], Iterable[tuple[str, Span]]]


def in_order(model: Model) -> Model:
    """Sorts the declarations topologically, and drops hidden data that nothing reads."""
    named = model.named
    used = {name: uses(declaration) for name, declaration in named.items()}
    for name, found in named.items():
        if name in used[name] and (d.is_objective(found) or reads_itself(found)):
            used[name].remove(name)
    wanted = [n for n, f in named.items() if not (f.hidden and isinstance(f, d.Param | d.Set))]

    def needs(name: str) -> list[tuple[str, Span]]:
        for gone in (other for other in used[name] if other not in named):
            raise error(
                "still-used",
                named[name].span,
                f"`{gone}` is dropped, but a scenario's value of `{name}` uses it",
                f"keep `{gone}`, or give `{name}` another value in the scenario that drops it",
            )
        return [(other, named[name].span) for other in used[name]]

    hint = "a scenario has closed the ring: write the new value without it"
    if model.scenario == BASE:  # the checker finds every other ring
        hint = "a table's `where` cannot use what is read from that table"
    order = _sorted(wanted, needs, hint)
    senders: dict[str, list[tuple[str, Span]]] = {centre.name: [] for centre in model.centres}
    for name in order:
        for other in used[name]:
            receiver, sender = named[name].centre, named[other].centre
            if receiver and sender and receiver != sender:
                senders[receiver].append((sender, named[name].span))
    hint = "instructions run one way; let the earlier centre anticipate the later one instead"
    centres = {centre.name: centre for centre in model.centres}
    line = tuple(centres[name] for name in _sorted(senders, senders.__getitem__, hint))
    return model.but(centres=line).holding([named[name] for name in order])


def _sorted(names: Iterable[str], needs: Needs, hint: str) -> list[str]:
    done: dict[str, None] = {}
    path: dict[str, None] = {}

    def visit(name: str) -> None:
        path[name] = None
        for other, span in needs(name):
            if other in path:
                stack = [*path]
                raise cycle([*stack[stack.index(other) :], other], span, hint)
            if other not in done:
                visit(other)
        del path[name]
        done[name] = None

    for name in names:
        if name not in done:
            visit(name)
    return list(done)
