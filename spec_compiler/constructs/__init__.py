"""The supply-chain constructs. Each module here but `definition` describes one, as `DEFINITION`.

The other stages look a construct up by its keyword, and none of them names one.
"""

from importlib import import_module
from pkgutil import iter_modules

from spec_compiler.constructs.definition import Definition, Topic


def _discovered() -> list[Definition]:
    names = (module.name for module in iter_modules(__path__) if module.name != "definition")
    definitions = (import_module(f"{__name__}.{name}").DEFINITION for name in names)
    return sorted(definitions, key=lambda definition: (definition.order, definition.keyword))


CONSTRUCTS = {definition.keyword: definition for definition in _discovered()}


def advice(topic: Topic) -> str:
    """The words with which a hint recommends the first construct that offers itself for `topic`."""
    return next(found.advice[topic] for found in CONSTRUCTS.values() if topic in found.advice)


def replacement(function: str) -> str | None:
    """The hint of the construct that does for vars what a function does for data, if one does."""
    hints = (found.replaces.get(function) for found in CONSTRUCTS.values())
    return next(filter(None, hints), None)
