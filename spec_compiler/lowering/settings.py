"""`--set NAME=VALUE`: a scalar param's value, given from outside the spec."""

import math
from collections.abc import Mapping

from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.ir.declarations import Entry, Inline, Param
from spec_compiler.ir.model import Model
from spec_compiler.ir.printer import number_text
from spec_compiler.options import TRUTHS, Setting
from spec_compiler.semantics.coercion import tidy_key


def with_settings(model: Model, settings: Mapping[str, Setting]) -> Model:
    declarations = dict(model.named)
    for name, value in settings.items():
        param = _scalar(model, name)
        entry = Entry(keys=(), value=_value(param, value), span=param.span)
        source = Inline(entries=(entry,), span=param.span)
        declarations[param.name] = param.but(source=source, received=False)
    return model.holding(list(declarations.values()))


def _scalar(model: Model, name: str) -> Param:
    params = {param.name: param for param in model.all(Param) if not param.hidden}
    if (owner := name.partition("[")[0]) in params:  # an entry is refused as its param is
        name = owner
    inside = [p for p in params.values() if p.name == f"{p.centre}.{name}"]
    param = params.get(name) or (inside[0] if len(inside) == 1 else None)
    if param is None:
        scalars = [p.name for p in params.values() if not p.domain.indices]
        hint = did_you_mean(name, scalars, f"the scalar params: {listing(scalars)}")
        raise error(
            "usage", Span.start_of(model.span.file), f"there is no param `{name}` to set", hint
        )
    if param.domain.indices:
        hint = "change an indexed param in a `scenario`"
        raise error("usage", param.span, f"only a scalar can be set, and `{name}` is indexed", hint)
    return param


def _value(param: Param, given: Setting) -> Setting:
    plain = isinstance(given, int | float) and not isinstance(given, bool)
    text = number_text(float(given)) if plain else str(given).strip()
    if param.type in ("text", "member"):
        return tidy_key(text) if param.root else text
    if param.type == "bool":
        if text.lower() in TRUTHS:
            return TRUTHS[text.lower()]
        wanted = "true or false"
    else:
        try:
            if not math.isnan(value := float(text)):
                return value
        except ValueError:
            pass
        wanted = "a number"
    raise error("usage", param.span, f"`{param.name}` cannot be set to `{text}`", f"give {wanted}")
