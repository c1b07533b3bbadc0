"""`--set NAME=VALUE`: the value of a scalar param or of one entry, given from outside the spec."""

import csv
import math
from collections.abc import Mapping

from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted, did_you_mean, listing
from spec_compiler.ir import build
from spec_compiler.ir import expressions as x
from spec_compiler.ir.declarations import Check, Entry, Formula, Inline, Param
from spec_compiler.ir.model import Model, Options, Scenario
from spec_compiler.ir.printer import number_text
from spec_compiler.ir.substitution import fresh_name
from spec_compiler.lowering.changes import changed
from spec_compiler.lowering.parents import Declarations
from spec_compiler.options import TRUTHS, Setting
from spec_compiler.semantics.coercion import tidy_key


def with_settings(model: Model, settings: Mapping[str, Setting]) -> Model:
    declarations = dict(model.named)
    for written, given in settings.items():
        name, bracket, members = written.partition("[")
        param = declarations[_param(model, name.strip()).name]
        assert isinstance(param, Param)
        keys, value = _keys(param, members if bracket else None), _value(param, given)
        if keys:
            declarations = _with_entry(declarations, param, keys, value)
        else:
            source = Inline(
                entries=(Entry(keys=(), value=value, span=param.span),), span=param.span
            )
            declarations = _with_change(declarations, param.but(source=source))
    return model.holding(list(declarations.values()))


def _param(model: Model, name: str) -> Param:
    params = {param.name: param for param in model.all(Param) if not param.hidden}
    inside = [p for p in params.values() if p.name == f"{p.centre}.{name}"]
    param = params.get(name) or (inside[0] if len(inside) == 1 else None)
    if param is None:
        hint = did_you_mean(name, params, f"its params: {listing([*params])}")
        message = f"there is no param `{name}` to set"
        raise error("usage", Span.start_of(model.span.file), message, hint)
    return param


def _keys(param: Param, members: str | None) -> list[str]:
    """`members` is what follows the `[`. One that has a comma in it is quoted."""
    inside = (members or "").rstrip()
    keys = next(csv.reader([" ".join(inside[:-1].splitlines())], skipinitialspace=True), [])
    roots = [index.root for index in param.domain.indices]
    if len(keys) != len(roots) or not (members is None or inside.endswith("]")):
        message = f"`{param.name}` takes {counted(len(roots), 'index', 'indices')}"
        hint = f"name one entry, as in `{param.name}[{', '.join(roots)}]`, or write a `scenario`"
        raise error("usage", param.span, message, hint if roots else f"write plain `{param.name}`")
    return [*map(tidy_key, keys)]


def _with_change(before: Declarations, change: Param) -> Declarations:
    """Makes a change as one more scenario would."""
    change = change.but(default=None, received=False)
    scenario = Scenario(name="set", span=change.span, overrides=(change,), options=Options())
    return changed(before, scenario)


def _with_entry(
    before: Declarations, param: Param, keys: list[str], value: Setting
) -> Declarations:
    span = param.span
    written: x.Expr
    if param.root is not None:
        written = x.Member(root=param.root, key=str(value), span=span)
    elif isinstance(value, str):
        written = x.Text(value=value, span=span)
    elif isinstance(value, bool):
        written = x.Truth(value=value, span=span)
    else:
        written = build.number(value, span)
    tests = (
        build.compare(index, "==", x.Member(root=index.root, key=key, span=span))
        for index, key in zip(param.domain.indices, keys, strict=True)
    )
    domain = build.restricted(param.domain, *tests)
    after = _with_change(before, param.but(domain=domain, source=Formula(expr=written, span=span)))
    exists = Check(
        name=fresh_name(f"{param.name}.is_set", after),
        span=span,
        centre=param.centre,
        origin=param.name,
        hidden=True,
        condition=build.has_rows(domain, span),
        message=f"it has no entry [{', '.join(keys)}] to set",
        code="outside-domain",
    )
    return after | {exists.name: exists}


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
