"""Turning what a search has found into a solution, checked against the spec's own numbers."""

from dataclasses import replace

from spec_compiler.solving.scaled_problem import ScaledProblem
from spec_compiler.solving.search.incumbent import Incumbent
from spec_compiler.solving.solution import Solution
from spec_compiler.solving.verification import Violation

PROVEN = 1e-9  # a gap that is only rounding
UNCONFIRMED = Violation(-1, 0)


def best_solution(scaled: ScaledProblem, best: Incumbent) -> Solution:
    """Make a solution of the best plan and the best bound."""
    scaled_plan = best.plan
    bound = scaled.restored_value(best.bound)
    if scaled_plan is None:
        return Solution("no_solution", bound=bound)
    plan = scaled.restored_plan(scaled_plan)
    verifier = scaled.original_verifier()
    if (violation := verifier.violation(plan)) is not None:
        return Solution("no_solution", bound=bound, violation=violation)
    value = scaled.original.value(plan)
    if bound is None or scaled.original.sign * (value - bound) > PROVEN * abs(value):
        return Solution("feasible", plan, value, bound)
    if verifier.same_value(value, bound, plan):
        return Solution("optimal", plan, value, value)
    return Solution("feasible", plan, value, violation=UNCONFIRMED)


def proven_solution(scaled: ScaledProblem, best: Incumbent, proof: Solution) -> Solution:
    """Accept a proof of an optimum or of no plan, unless the best plan contradicts it."""
    if best.plan is None:
        if proof.plan is None:
            return proof
        return replace(best_solution(scaled, best), violation=UNCONFIRMED)
    verifier = scaled.original_verifier()
    plan = scaled.restored_plan(best.plan)
    value = scaled.original.value(plan)
    if proof.objective is None or not verifier.same_value(value, proof.objective, plan):
        solution = best_solution(scaled, best)
        return replace(solution, status="feasible", bound=None, violation=UNCONFIRMED)
    if proof.plan is not None and verifier.violation(proof.plan) is None:
        return proof
    return replace(proof, plan=plan, objective=value, bound=value)
