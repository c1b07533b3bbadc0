"""Random sets and params."""

from tests.reference.generator import expressions as x
from tests.reference.generator.draft import Index, Set
from tests.reference.generator.recurrences import RECURRENCES


def _listing(labels):
    return "{" + ", ".join(label.strip('"') for label in labels) + "}"


def _root(d, name, labels, written=None):
    d.lines.append(f"{'periods' if name == 'W' else 'set'} {name} = {written or _listing(labels)}")
    d.sets[name] = Set(name, (name,), len(labels), tuple(labels))


def sets(d):
    """The root sets draw on the same labels, each in an order of its own."""
    pool = d.pick(['"a"', '"b"', '"c"'], ['"a"', '"b"', '"c"'], ["1", "2", "3"])
    _root(d, "I", d.random.sample(pool, d.pick(2, 2, 3)))
    _root(d, "J", d.random.sample(pool, 2))
    count = d.pick(2, 3, 3, 4)
    numbers = [str(n) for n in range(1, count + 1)]
    if d.chance(0.15):
        d.lines.append(f"param horizon: integer = 0.{count} / 0.1")
        d.features.add("computed horizon")
        _root(d, "W", numbers, "1..horizon")
    elif d.chance(0.5):
        _root(d, "W", numbers, f"1..{count}")
    else:
        named = ['"jan"', '"feb"', '"mar"', '"apr"']
        _root(d, "W", d.pick(named, ["2020", "2025", "2030", "2035"], ["0", "1", "2", "3"])[:count])


def _subset(d, name, root):
    whole = d.sets[root]
    if d.chance(0.5):
        labels = d.random.sample(whole.labels, d.pick(1, 2, whole.size - 1))
        labels = sorted(labels, key=whole.labels.index) if root == "W" else labels
        d.lines.append(f"set {name} within {root} = {_listing(labels)}")
        d.sets[name] = Set(name, (root,), len(labels))
        return name
    item = d.fresh("n")
    parts = [f"{{{item} for {item} in {root} where {x.condition(d, {item: root})}}}"]
    if d.chance(0.6):
        parts.append(f"{{{item} for {item} in {root} where {item} == {d.pick(*whole.labels)}}}")
    d.lines.append(f"set {name} = {' union '.join(parts)}")
    d.features.add("computed set")
    d.sets[name] = Set(name, (root,), whole.size, is_listed=False)
    return name


def _subset_of_items(d):
    return None if "S" in d.sets else _subset(d, "S", "I")


def _subset_of_periods(d):
    return None if "V" in d.sets else _subset(d, "V", "W")


def _relation(d):
    if "R" in d.sets:
        return None
    pairs = [f"({i}, {j})".replace('"', "") for i in d.sets["I"].labels for j in d.sets["J"].labels]
    if d.chance(0.7):
        pairs = d.random.sample(pairs, d.pick(2, 3))
        d.lines.append(f"set R within I * J = {_listing(pairs)}")
    else:
        where = x.condition(d, {"i": "I", "j": "J"})
        d.lines.append(f"set R = {{(i, j) for i in I, j in J where {where}}}")
    d.sets["R"] = Set("R", ("I", "J"), len(pairs), is_listed=False)
    return "R"


def _table(d, roots, value, share=1):
    """A literal over root sets, with about `share` of its entries."""
    if not roots:
        return value()
    labels = d.sets[roots[0]].labels
    if share == 1 and d.chance(0.6):
        return f"[{', '.join(_table(d, roots[1:], value) for _ in labels)}]"
    kept = [label for label in d.random.sample(labels, len(labels)) if d.chance(share)]
    pairs = (f"{label}: {_table(d, roots[1:], value, share)}" for label in kept or labels[:1])
    return f"{{{', '.join(pairs)}}}"


def _whole_index(d, roots):
    size = 1
    for root in roots:
        size *= d.sets[root].size
    return Index(", ".join(f"{{{n}}} in {root}" for n, root in enumerate(roots)), roots, size)


def _literal_param(d, stem, kind, value, *tags, share=1):
    roots = tuple(d.random.sample(["I", "J", "W"], d.pick(0, 1, 1, 1, 2) if share == 1 else 1))
    name = d.fresh(stem)
    head = f"{name}[{', '.join(roots)}]" if roots else name
    line = f"param {head}{kind} = {_table(d, roots, value, share)}"
    return d.declare(line, name, _whole_index(d, roots), *tags)


def _listed_param(d):
    kind = d.pick("", "", " >= -1", " >= -1 <= 4")
    return _literal_param(d, "p", kind, lambda: x.literal(d), "number", *["open"] * (not kind))


def _param_with_default(d):
    bounds = d.pick("", " >= 0", " >= 0 <= 3", ": integer")
    default = d.pick("0", "1", "2", "3") if bounds and d.chance(0.93) else x.literal(d)
    kind = f"{bounds} default {default}"
    return _literal_param(
        d, "p", kind, lambda: d.pick("0", "1", "3"), "number", "settable", share=0.5
    )


def _integer_param(d):
    tags = ("number", "whole", "settable")
    return _literal_param(d, "k", ": integer", lambda: d.pick("0", "1", "1", "2", "-1"), *tags)


def _bool_param(d):
    return _literal_param(
        d, "f", ": bool", lambda: d.pick("true", "true", "false"), "truth", "settable"
    )


def _param_over_a_subset(d):
    found = [s for s in d.sets.values() if s.is_listed and not s.labels]
    if not found:
        return None
    one, name = d.pick(*found), d.fresh("p")
    line = f"param {name}[{one.name}] = [{', '.join(x.literal(d) for _ in range(one.size))}]"
    return d.declare(
        line, name, Index(f"{{0}} in {one.name}", one.roots, one.size, False), "number"
    )


def _set_typed_param(d):
    source, goal = d.pick(("I", "J"), ("I", "W"), ("J", "W"))
    name, labels = d.fresh("m"), d.sets[goal].labels
    if d.chance(0.6):
        line = f"param {name}[{source}]: {goal} = {_table(d, [source], lambda: d.pick(*labels))}"
    else:
        test, then, otherwise = x.condition(d, {"n": source}), d.pick(*labels), d.pick(*labels)
        line = f"param {name}[n in {source}]: {goal} = if {test} then {then} else {otherwise}"
    return d.declare(line, name, _whole_index(d, (source,)), goal)


def _guarded_param(d):
    name, items = d.fresh("due"), d.sets["I"].labels
    known = d.random.sample(items, len(items) - 1)
    truths = ", ".join(str(item in known).lower() for item in items)
    d.lines.append(f"param {name}_known[I]: bool = [{truths}]")
    pairs = ", ".join(f"{item}: {d.pick(*d.sets['W'].labels)}" for item in known)
    return d.declare(f"param {name}[I]: W = {{{pairs}}}", name, Index(), "guarded")


def _computed(d, stem, start, kind, write, *tags):
    index = x.index(d)
    name, head, scope = d.header(stem, index)
    return d.declare(f"{start} {head}{kind} = {write(scope)}", name, index, *tags)


def _computed_param(d):
    return _computed(d, "p", "param", "", lambda scope: x.number(d, scope, 2), "number", "open")


def _computed_integer(d):
    def write(scope):
        return d.pick(*x.NOISY, x.NOISY[0], f"round({x.number(d, scope)})")

    return _computed(d, "k", "param", ": integer", write, "number", "whole")


def _computed_truth(d):
    return _computed(d, "f", "param", d.pick("", ": bool"), lambda s: x.condition(d, s), "truth")


def _let_of_data(d):
    return _computed(d, "l", "let", "", lambda scope: x.number(d, scope), "number")


def _check(d):
    _, head, scope = d.header("sound", x.index(d))
    value = x.number(d, scope)
    test = x.condition(d, scope) if d.chance(0.1) else f"{value} * 0.1 * 3 == {value} * 0.3"
    d.lines.append(f'check {head}: {test} "it is not sound"')
    return head


DATA = {
    _subset_of_items: 2,
    _subset_of_periods: 2,
    _relation: 2.5,
    _listed_param: 4,
    _param_with_default: 2,
    _integer_param: 1,
    _bool_param: 1,
    _param_over_a_subset: 2,
    _set_typed_param: 1.5,
    _guarded_param: 1,
    _computed_param: 2,
    _computed_integer: 2,
    _computed_truth: 0.7,
    _let_of_data: 0.7,
    _check: 0.4,
    **RECURRENCES,
}
