"""The members of sets and the entries of params."""

from tests.reference.expressions import evaluate, rows, tuples_of
from tests.reference.values import INF, Refused, Root, is_whole, key_of

MISSING = object()


def _written(world, expr):
    """A member or a tuple of them in a literal, where a bare word is a label."""
    if expr[0] == "tuple":
        return tuple(label for item in expr[1:] for label in _written(world, item))
    return (expr[1] if expr[0] == "name" else evaluate(world, {}, expr),)


def set_of(world, declared):
    """A set's root sets, and its tuples of members."""
    body = declared.body
    if body[0] == "braces":
        found = [_written(world, item) for item in body[1:]]
    else:
        found = tuples_of(world, {}, body)
    if "within" in declared.clauses:
        roots = [root for _, name, _ in declared.clauses["within"] for root in world.roots(name)]
    elif body[0] in ("braces", "interval"):
        roots = [Root(declared.name, [label for (label,) in found], declared.kind == "periods")]
    else:
        roots = [member.root for member in found[0]] if found else []
    keys = dict.fromkeys(map(key_of, found))
    return roots, [tuple(map(Root.member, roots, key)) for key in keys]


def _literal(world, declared, expr, key):
    """Each key that a literal gives, with the expression for its value."""
    if expr[0] == "braces":
        for _, written, value in expr[1:]:
            yield from _literal(world, declared, value, key + _written(world, written))
    elif expr[0] == "list":
        along = _next_index(world, declared, len(key))
        if len(along) != len(expr) - 1:
            raise Refused(f"a list of {declared.name} has the wrong length")
        for row, value in zip(along, expr[1:], strict=True):
            yield from _literal(world, declared, value, key + key_of(row))
    else:
        is_word = expr[0] == "name" and expr[1] not in world.model.declarations
        yield key, ("constant", expr[1]) if is_word else expr


def _next_index(world, declared, place):
    for _, (_, name, _) in declared.domain.binders:
        if place == 0:
            return world.members(name)
        place -= len(world.roots(name))
    raise Refused(f"a list of {declared.name} runs along no set")


def _given(world, declared, key):
    env, body = rows(world, {}, declared.domain).get(key), declared.body
    if env is None or body is None:
        return MISSING
    if body[0] in ("braces", "list"):
        literal = world.remember((declared, "literal"), dict, _literal(world, declared, body, ()))
        return evaluate(world, env, literal[key]) if key in literal else MISSING
    return evaluate(world, env, body)


def param_entry(world, declared, env, key):
    """The latest scenario's value, or else the param's own, its default or MISSING."""
    for overlay, change in world.model.overlays_of(declared.name):
        before = world.seen_by(change)
        if key in rows(before, {}, overlay.domain):
            value = _given(before, overlay, key)
            if value is MISSING:
                raise Refused(f"a scenario gives {declared.name}{key} no value")
            break
    else:
        value = _given(world, declared, key)
    return (
        _default(world, declared, env) if value is MISSING else _valid(world, declared, env, value)
    )


def _default(world, declared, env):
    """It need not be within the bounds. One that should be whole and is not cannot be read."""
    if "default" not in declared.clauses:
        return MISSING
    value = evaluate(world, env, declared.clauses["default"])
    if name := _set_type(world, declared):
        return world.roots(name)[0].member(value)
    return value if _fits_type(declared, value) else MISSING


def _set_type(world, declared):
    return next((word for word in declared.type if word in world.model.declarations), None)


def _fits_type(declared, value):
    if "integer" in declared.type:
        return value == INF or is_whole(value)
    return "bool" not in declared.type or value in (0, 1)


def _valid(world, declared, env, value):
    if name := _set_type(world, declared):
        member = world.roots(name)[0].member(value)
        if (member,) not in world.members(name):
            raise Refused(f"{declared.name} is not in {name}")
        return member
    clauses, fits = declared.clauses, _fits_type(declared, value)
    fits &= ">=" not in clauses or value >= evaluate(world, env, clauses[">="])
    fits &= "<=" not in clauses or value <= evaluate(world, env, clauses["<="])
    if world.is_merged and world.shapes.is_decided(declared.name):
        world.require(fits, f"{declared.name} is outside its type or bounds")
    elif not fits:
        raise Refused(f"{declared.name} is outside its type or bounds")
    return value
