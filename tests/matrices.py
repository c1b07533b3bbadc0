"""A model as plain dicts by name, read from either back end, so that they can be compared."""

import math

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from spec_compiler.api.spec import case_of
from spec_compiler.writers.pyomo.identifiers import Identifiers


def near(value):
    return round(float(value), 7) + 0.0


def row(terms, op, rhs):
    """In one form, whichever side a term was on. None if it says nothing."""
    terms = {column: near(value) for column, value in terms.items() if near(value)}
    if op == ">=" or (op == "==" and terms and terms[min(terms)] < 0):
        terms, op, rhs = {c: -v for c, v in terms.items()}, op.replace(">", "<"), -rhs
    if not terms:
        return None if (near(rhs) >= 0 if op == "<=" else near(rhs) == 0) else "cannot hold"
    return None if rhs == math.inf else (terms, op, near(rhs))


def direct_matrix(spec, **options):
    case = case_of(spec, options.get("data"), options.get("scenario"), None)
    matrix, store = case.instance.build(), case.instance.store

    def names(declared, keys):
        columns = [
            store.members[index.root].keys.gather(keys.column(at)).to_list()
            for at, index in enumerate(declared.domain.indices)
        ]
        return [(declared.name, *key) for key in (zip(*columns, strict=True) if columns else [()])]

    columns = [name for block in matrix.columns for name in names(block.var, block.keys)]
    rows = {}
    for block in matrix.rows:
        labels, (starts, places, values) = names(block.constraint, block.keys), block.terms
        for at in range(len(block)):
            terms = {columns[places[k]]: values[k] for k in range(starts[at], starts[at + 1])}
            rows[labels[block.entry(at)]] = row(terms, block.constraint.op, block.rhs[at])
    bounds = zip(
        map(near, matrix.lower), map(near, matrix.upper), matrix.integer.tolist(), strict=True
    )
    costs = {columns[at]: near(matrix.costs[at]) for at in np.flatnonzero(matrix.costs.round(7))}
    return {
        "columns": dict(zip(columns, bounds, strict=True)),
        "rows": {name: content for name, content in rows.items() if content},
        "objective": (costs, near(matrix.constant), matrix.maximize),
    }


def pyomo_matrix(spec, **options):
    model = spec.to_pyomo(**options)
    core = case_of(spec, None, options.get("scenario"), None).core
    spelled = {
        python: name
        for name, python in Identifiers(core, None).declared.items()
        if type(core.named[name]).__name__ != "Param"
    }

    def name(component):
        index = component.index()
        key = () if index is None else index if isinstance(index, tuple) else (index,)
        return (spelled[component.parent_component().local_name], *map(str, key))

    def linear(expression):
        form = generate_standard_repn(expression)
        assert form.is_linear()
        return dict(zip(map(name, form.linear_vars), form.linear_coefs, strict=True)), form.constant

    columns = {}
    for var in model.component_data_objects(pyo.Var):
        low, high = (
            -math.inf if var.lb is None else var.lb,
            math.inf if var.ub is None else var.ub,
        )
        if var.is_integer():
            low, high = np.ceil(low - 1e-9), np.floor(high + 1e-9)
        columns[name(var)] = (near(low), near(high), var.is_integer())
    rows = {}
    for constraint in model.component_data_objects(pyo.Constraint):
        terms, constant = linear(constraint.body)
        if constraint.equality:
            rows[name(constraint)] = row(terms, "==", constraint.ub - constant)
        elif constraint.has_ub():
            rows[name(constraint)] = row(terms, "<=", constraint.ub - constant)
        elif constraint.has_lb():
            rows[name(constraint)] = row(terms, ">=", constraint.lb - constant)
    (objective,) = model.component_data_objects(pyo.Objective)
    costs, constant = linear(objective.expr)
    return {
        "columns": columns,
        "rows": {label: content for label, content in rows.items() if content},
        "objective": (
            {column: near(cost) for column, cost in costs.items() if near(cost)},
            near(constant),
            objective.sense == pyo.maximize,
        ),
    }
