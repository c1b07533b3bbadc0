"""Lowering a model to the core: the way in to this stage."""

import math
from collections.abc import Iterator

from spec_compiler.constructs import CONSTRUCTS, advice
from spec_compiler.diagnostics import Diagnostic, SpecError
from spec_compiler.ir import declarations as d
from spec_compiler.ir.model import BASE, Model, Program
from spec_compiler.ir.walk import has_vars
from spec_compiler.limits import Limits
from spec_compiler.lowering import implies
from spec_compiler.lowering.extremes import with_extremes_as_vars
from spec_compiler.lowering.objective import breakdown, chain_figures
from spec_compiler.lowering.ordering import in_order
from spec_compiler.lowering.products import linearise
from spec_compiler.lowering.scenarios import flatten
from spec_compiler.reformulation.builder import Builder, Cap, Context
from spec_compiler.reformulation.moving_limits import settle_bounds
from spec_compiler.reformulation.wholeness import is_whole


def lower(model: Model, limits: Limits) -> Model:
    cap_advice = {
        kind: advice("cap")
        for kind, definition in CONSTRUCTS.items()
        if any(clause.caps for clause in definition.clauses.values())
    }
    model = with_extremes_as_vars(model)
    context = Context(model, limits, _lower_one, list(_caps(model)), cap_advice)
    faults: list[Diagnostic] = []
    for declaration in model.declarations:
        try:
            context.made_for(declaration)
        except SpecError as fault:
            faults += fault.diagnostics
    if faults:
        raise SpecError(*dict.fromkeys(faults))
    linearise(context)
    core = [made for owner in model.declarations for made in context.made_for(owner)]
    return in_order(model.holding([*core, *(chain_figures(model) if model.centres else ())]))


def lowering_faults(program: Program, limits: Limits) -> list[Diagnostic]:
    """The lowering errors of all scenarios. One that only changes params has no new ones."""
    faults: dict[Diagnostic, None] = {}
    for name, scenario in program.scenarios.items():
        adds = any(not isinstance(found, d.Expect | d.Kpi) for found in scenario.declarations)
        if (
            name == BASE
            or adds
            or scenario.dropped
            or scenario.tables
            or any(override.received for override in scenario.overrides)
        ):
            try:
                lower(flatten(program, name), limits)
            except SpecError as fault:
                faults |= dict.fromkeys(fault.diagnostics)
    return list(faults)


def _caps(model: Model) -> Iterator[Cap]:
    for construct in model.all(d.Construct):
        given = construct.clauses
        for word, clause in CONSTRUCTS[construct.kind].clauses.items():
            if word in given and clause.caps is not None and clause.caps in given:
                yield Cap(construct, given[clause.caps], given[word])


def _lower_one(builder: Builder, declaration: d.Decl) -> None:
    match declaration:
        case d.Construct():
            CONSTRUCTS[declaration.kind].lower(builder, declaration)
        case d.Constraint() if declaration.trigger is not None:
            implies.lower(builder, declaration)
        case d.Let(part=False, rank=None) if not has_vars(declaration.expr):
            builder.define("", declaration.expr)
        case d.Let(integer=True) if not is_whole(builder.context.get, declaration.expr):
            builder.keep(declaration)
            whole = builder.var(
                "whole", type="integer", lower=builder.number(-math.inf), public=False
            )
            builder.row("is_whole", declaration.expr, "==", whole)
        case d.Objective():
            builder.keep(declaration.but(breakdown=breakdown(builder.context.model, declaration)))
        case _:
            builder.keep(declaration)
    for made in builder.context.made_for(declaration):
        if isinstance(made, d.Var):
            settle_bounds(builder, made)
