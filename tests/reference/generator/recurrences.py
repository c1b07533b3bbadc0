"""Random params that read their own other entries, in sums, joins and conditions."""

from tests.reference.generator import expressions as x
from tests.reference.generator.draft import Index


def _declare(d, name, root, kind, formula, *tags):
    """Declares a param whose index is called `n`."""
    d.features.add("recursion")
    index = Index(f"{{0}} in {root}", (root,), d.sets[root].size)
    return d.declare(f"param {name}[n in {root}]{kind} = {formula}", name, index, *tags)


def _neighbour(d):
    """The period before `n`, or the one after it."""
    return f"n {d.pick('-', '-', '+')} {d.pick(1, 1, 2)}"


def _earlier(d, root):
    """Binders of `m`, and a condition, for the members that come before `n` in some order."""
    if root == "I" and d.chance(0.5):
        if "Bom" not in d.relations:
            _bill_of_materials(d)
        return d.pick("(m, n) in Bom where true", "m in I where (m, n) in Bom")
    return f"m in {root} where ord(m) {d.pick('<', '<', '>')} ord(n)"


def _bill_of_materials(d):
    """Pairs of items, which now and then form a loop."""
    items = [label.strip('"') for label in d.sets["I"].labels]
    d.random.shuffle(items)
    pairs = [(parent, child) for at, parent in enumerate(items) for child in items[at + 1 :]]
    pairs = d.random.sample(pairs, d.random.randint(1, len(pairs)))
    if d.chance(0.04):
        pairs.append(pairs[0][::-1])
    listed = ", ".join(f"({parent}, {child})" for parent, child in pairs)
    d.lines.append(f"set Bom within I * I = {{{listed}}}")
    d.relations.add("Bom")


def _running_balance(d):
    name = d.fresh("p")
    carried = f"({name}[{_neighbour(d)}] else {x.literal(d)})"
    change = x.number(d, {"n": "W"})
    formula = d.pick(
        f"{carried} + {change}",
        f"max(0, 0.5 * {carried} - {change})",
        f"if {carried} > 1 then {carried} - 1 else {change}",
    )
    return _declare(d, name, "W", "", formula, "number", "open")


def _recursion_in_a_sum(d):
    name = d.fresh("p")
    root = d.pick("I", "I", "W")
    weight = x.number(d, {"n": root, "m": root}, 0)
    total = f"sum({weight} * {name}[m] for {_earlier(d, root)})"
    return _declare(d, name, root, "", f"{x.number(d, {'n': root})} + {total}", "number", "open")


def _recursion_in_a_condition(d):
    name = d.fresh("p")
    root = d.pick("I", "W")
    test = f"{name}[m] {x.operator(d)} {x.number(d, {'m': root}, 0)}"
    total = d.pick(
        f"sum({d.pick('ord(m)', f'{name}[m]')} for {_earlier(d, root)} and {test})",
        f"count({test} for {_earlier(d, root)})",
    )
    return _declare(d, name, root, "", f"{x.number(d, {'n': root})} + {total}", "number", "open")


def _recursion_in_a_join(d):
    """An equality or a membership that reads the param itself picks the rows of the sum."""
    name = d.fresh("m")
    root = d.pick("I", "W")
    goal = "J" if root == "I" else d.pick("I", "J")
    one, other = d.random.sample(d.sets[goal].labels, 2)
    tests = [f"{name}[m] == g", f"g == {name}[m]"]
    if root == "I" and "R" in d.sets:
        tests.append(f"(n, {name}[m]) in R")
    binders, _, order = _earlier(d, root).partition(" where ")
    binders = d.pick(f"{binders}, g in {goal}", f"g in {goal}, {binders}")
    total = f"sum(ord(g) for {binders} where {order} and {d.pick(*tests)})"
    formula = f"if {total} {x.operator(d)} {d.pick(0, 1, 2)} then {one} else {other}"
    _declare(d, name, root, f": {goal}", formula, *[goal] * (root == "I"))
    return _declare(d, d.fresh("p"), root, "", f"ord({name}[n])", "number", "open")


def _recursive_truth(d):
    name = d.fresh("f")
    root = d.pick("I", "W")
    inherited = f"{d.pick('any', 'all')}({d.pick('', 'not ')}{name}[m] for {_earlier(d, root)})"
    formula = f"{x.condition(d, {'n': root}, 0)} {d.pick('or', 'and')} {inherited}"
    return _declare(d, name, root, ": bool", formula, "truth")


RECURRENCES = {
    _running_balance: 0.8,
    _recursion_in_a_sum: 0.7,
    _recursion_in_a_condition: 0.6,
    _recursion_in_a_join: 0.6,
    _recursive_truth: 0.3,
}
