"""Lowering a model to the core: the way in to this stage."""

import math
from collections.abc import Callable

from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Model, Program
from spec_compiler.ir.walk import has_vars
from spec_compiler.limits import Limits
from spec_compiler.lowering import cover, discount, implies, lots, stock, switch, target
from spec_compiler.lowering.moving_limits import settle_bounds
from spec_compiler.lowering.objective import breakdown, chain_figures
from spec_compiler.lowering.ordering import in_order
from spec_compiler.lowering.products import linearise
from spec_compiler.lowering.scenarios import flatten
from spec_compiler.lowering.wholeness import is_whole
from spec_compiler.lowering.workshop import Maker, Workshop

_CONSTRUCTS: dict[d.ConstructKind, Callable[[Maker, d.Construct], None]] = {
    "stock": stock.lower,
    "switch": switch.lower,
    "lots": lots.lower,
    "discount": discount.lower,
    "target": target.lower,
    "cover": cover.lower,
}


def lower(model: Model, limits: Limits) -> Model:
    workshop = Workshop(model, limits, _lower_one)
    faults: list[Diagnostic] = []
    for declaration in model.declarations:
        try:
            workshop.made_for(declaration)
        except SpecError as fault:
            faults += fault.diagnostics
    if faults:
        raise SpecError(*dict.fromkeys(faults))
    linearise(workshop)
    core = [made for owner in model.declarations for made in workshop.made_for(owner)]
    return in_order(model.holding([*core, *(chain_figures(model) if model.centres else ())]))


def lowering_faults(program: Program, limits: Limits) -> list[Diagnostic]:
    """What lowering finds wrong in any scenario. One that only changes params can add nothing."""
    faults: dict[Diagnostic, None] = {}
    for name, scenario in program.scenarios.items():
        adds = any(not isinstance(found, d.Expect | d.Kpi) for found in scenario.declarations)
        if name == BASE or adds or any(override.received for override in scenario.overrides):
            try:
                lower(flatten(program, name), limits)
            except SpecError as fault:
                faults |= dict.fromkeys(fault.diagnostics)
    return list(faults)


def _lower_one(maker: Maker, declaration: d.Decl) -> None:
    match declaration:
        case d.Construct():
            _CONSTRUCTS[declaration.kind](maker, declaration)
        case d.Constraint() if declaration.trigger is not None:
            implies.lower(maker, declaration)
        case d.Let(part=False) if not has_vars(declaration.expr):
            maker.param("", declaration.expr, reported=True)
        case d.Let(integer=True) if not is_whole(maker.workshop.get, declaration.expr):
            maker.keep(declaration)
            whole = maker.var("whole", maker.number(-math.inf), type="integer", hidden=True)
            maker.row("is_whole", declaration.expr, "==", whole)
        case d.Objective():
            maker.keep(declaration.but(breakdown=breakdown(maker.workshop.model, declaration)))
        case _:
            maker.keep(declaration)
    for made in maker.workshop.made_for(declaration):
        if isinstance(made, d.Var):
            settle_bounds(maker, made)
