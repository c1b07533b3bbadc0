"""One index for each set, as in a paper.

A spec may leave an index unnamed, and the checker's name for it need not be the one that the
equations use: a plant could be `p` in a table and `m` in the constraints.
"""

from collections import Counter
from typing import Any

from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import Model
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.ir.walk import descendants, rebuild

Key = tuple[str, str]  # an index's root set and name


def with_usual_indices(model: Model) -> Model:
    # Subscripts are what is counted, because an unnamed index is seldom one.
    counts = Counter(
        (key.root, key.name)
        for found in model.declarations
        for node in descendants(found)
        if type(node) is x.Ref
        for key in node.subscripts
        if type(key) is x.Index
    )
    usual = dict(key for key, _ in reversed(counts.most_common()))
    return model.holding([_renamed(found, _names(found, usual)) for found in model.declarations])


def _names(found: d.Decl, usual: dict[str, str]) -> dict[Key, str]:
    """No two indices get one name. Two of the same set, such as an arc's ends, keep their own."""
    keys = dict.fromkeys((n.root, n.name) for n in descendants(found) if type(n) is x.Index)
    roots = Counter(root for root, _ in keys)
    names: dict[Key, str] = {}
    for root, name in sorted(keys, key=lambda key: roots[key[0]] == 1):
        wanted = usual.get(root, name) if roots[root] == 1 else name
        taken = names.values()
        names[root, name] = fresh_name(name if wanted in taken else wanted, taken)
    return names


def _renamed(node: Any, names: dict[Key, str]) -> Any:
    if type(node) is x.Index:
        return node.but(name=names[node.root, node.name])
    return rebuild(node, lambda child: _renamed(child, names))
