"""The value of each form of expression. `env` maps the bound names to their members."""

from contextlib import suppress
from itertools import pairwise

from tests.reference.functions import ARITHMETIC, COMPARISONS, FUNCTIONS, REDUCTIONS, UNARY
from tests.reference.values import Member, Refused, comparable, key_of, label_of


def evaluate(world, env, expr):
    form = expr[0]
    if form == "constant":
        return expr[1]
    if form == "name" and expr[1] in env:
        return env[expr[1]]
    return world.remember((id(expr), *env.values()), FORMS[form], world, env, *expr[1:])


def _key(world, env, subscripts):
    return key_of([evaluate(world, env, subscript) for subscript in subscripts])


def _name(world, env, name, subscripts):
    return world.entry(
        name, world.remember((id(subscripts), *env.values()), _key, world, env, subscripts)
    )


def _fallback(world, env, reference, otherwise):
    _, name, subscripts = reference
    key = _key(world, env, subscripts)
    return world.entry(name, key) if world.has(name, key) else evaluate(world, env, otherwise)


def _add(world, env, terms, signs):
    total = evaluate(world, env, terms[0])
    for sign, term in zip(signs, terms[1:], strict=True):
        value = evaluate(world, env, term)
        if isinstance(total, Member) and isinstance(value, Member):
            total, value = total.position, value.position
        if isinstance(value, Member):
            total, value = value, total
        value = value if sign == "+" else -value
        total = (
            total.root.at(total.position + value) if isinstance(total, Member) else total + value
        )
    return total


def _arithmetic(world, env, operator, left, right):
    if operator == "*" and world.model.zero_absorbs:
        for factor in (left, right):
            with suppress(Refused):
                if factor[0] in ("fallback", "if") and evaluate(world, env, factor) == 0:
                    return 0
    return ARITHMETIC[operator](evaluate(world, env, left), evaluate(world, env, right))


def _unary(world, env, operator, operand):
    return UNARY[operator](evaluate(world, env, operand))


def _compare(world, env, operands, operators):
    values = [evaluate(world, env, operand) for operand in operands]
    pairs = zip(operators, pairwise(values), strict=True)
    return all(COMPARISONS[operator](*comparable(*pair)) for operator, pair in pairs)


def _and(world, env, operands):
    return all(evaluate(world, env, operand) for operand in operands)


def _or(world, env, operands):
    return any(evaluate(world, env, operand) for operand in operands)


def _if(world, env, condition, then, otherwise):
    return evaluate(world, env, then if evaluate(world, env, condition) else otherwise)


def items(world, env, expr):
    """The values of a tuple, or a single value as a tuple of one."""
    return tuple(
        evaluate(world, env, item) for item in (expr[1:] if expr[0] == "tuple" else [expr])
    )


def _in(world, env, item, collection):
    key = key_of(items(world, env, item))
    return any(key == key_of(row) for row in tuples_of(world, env, collection))


def _call(world, env, function, arguments):
    if function in REDUCTIONS and len(arguments) == 1:
        return REDUCTIONS[function](world.everything(arguments[0][1]))
    return FUNCTIONS[function](*(evaluate(world, env, argument) for argument in arguments))


def _reduce(world, env, function, body, domain):
    inners = rows(world, env, domain).values()
    return REDUCTIONS[function]([evaluate(world, inner, body) for inner in inners])


FORMS = {
    "add": _add,
    "and": _and,
    "arithmetic": _arithmetic,
    "call": _call,
    "compare": _compare,
    "fallback": _fallback,
    "if": _if,
    "in": _in,
    "name": _name,
    "or": _or,
    "reduce": _reduce,
    "unary": _unary,
}


def tuples_of(world, env, expr):
    """What a set's name, a range or a pair of braces holds."""
    match expr:
        case ("name", name, _):
            return world.members(name)
        case ("braces", *listed):
            return [items(world, env, item) for item in listed]
        case ("comprehension", item, domain):
            return [items(world, inner, item) for inner in rows(world, env, domain).values()]
        case ("union", *sets):
            return [row for one in sets for row in tuples_of(world, env, one)]
    ends = [evaluate(world, env, end) for end in expr[1:]]
    low, high = comparable(*ends)
    root = next((end.root for end in ends if isinstance(end, Member)), None)
    if root is None:
        return [(number,) for number in range(int(low), int(high) + 1)]
    return [(member,) for member in root.members if low <= member.position <= high]


def rows(world, env, domain):
    """The rows of a domain: for each key, `env` with the row's members bound."""
    return world.remember((domain, *env.values()), _rows, world, env, domain)


def _rows(world, env, domain):
    found = [env]
    for names, source in domain.binders:
        found = [
            inner
            for outer in found
            for row in tuples_of(world, outer, source)
            if (inner := _bound(outer, names, row)) is not None
        ]
    if domain.where is not None:
        found = [inner for inner in found if evaluate(world, inner, domain.where)]
    return {key_of(list(inner.values())[len(env) :]): inner for inner in found}


def _bound(env, names, row):
    """A name that is bound already selects, so a row that differs from it gives None."""
    inner = dict(env)
    for name, member in zip(names or range(len(env), len(env) + len(row)), row, strict=True):
        if label_of(inner.setdefault(name, member)) != label_of(member):
            return None
    return inner
