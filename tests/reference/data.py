"""The members of sets and the entries of params."""

from tests.reference.expressions import evaluate, rows, tuples_of
from tests.reference.reading import Domain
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
        samples = found
        if not found and body[0] == "comprehension":  # its condition does not change its type
            samples = tuples_of(world, {}, (*body[:2], Domain(body[2].binders, None)))
        roots = [member.root for member in samples[0]] if samples else []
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


def _given(world, declared, env, key):
    body = declared.body
    if body is None:
        return MISSING
    if body[0] in ("braces", "list"):
        literal = world.remember((declared, "literal"), dict, _literal(world, declared, body, ()))
        return evaluate(world, env, literal[key]) if key in literal else MISSING
    return evaluate(world, env, body)


def _reached(world, overlay, change, key):
    """The names that a scenario's statement binds at an entry, or None if it leaves that alone."""
    env = rows(world.around(change), {}, change.binders[overlay.name]).get(key)
    where = overlay.domain.where
    if env is None or (where is not None and not evaluate(world.seen_by(change), env, where)):
        return None
    return env


def _first_unseen(world, name, key):
    """How far from `base` the changes to an entry begin that this world is blind to.

    A scenario's right sides see neither its own change to an entry, nor any after that.
    """
    for reader in world.model.reading:
        overlay = reader.params.get(name)
        if overlay and (name in reader.whole or _reached(world, overlay, reader, key) is not None):
            return reader.depth
    return INF


def param_entry(world, declared, env, key):
    """What is set, or else the latest scenario's value, the param's own, its default or MISSING."""
    first_unseen = _first_unseen(world, declared.name, key)
    if first_unseen == INF and (declared.name, key) in world.model.settings:
        return _valid(world, declared, env, world.model.settings[declared.name, key])
    for overlay, change in world.model.overlays.get(declared.name, ()):
        bound = _reached(world, overlay, change, key) if change.depth < first_unseen else None
        # An earlier scenario may read an entry that is gone by now, and so cannot be changed.
        if bound is not None and key in rows(world.around(change), {}, declared.domain):
            value = _given(world.seen_by(change), overlay, bound, key)
            if value is MISSING:
                raise Refused(f"a scenario gives {declared.name}{key} no value")
            return _valid(world, declared, env, value)
    value = _given(world, declared, env, key)
    if value is MISSING:
        return _default(world, declared, env)
    return _valid(world, declared, env, value)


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
