"""Holding the compiler's answers, through its public API, to the interpreter.

An answer is right if its plan is feasible, every figure that it reports is what the interpreter
makes of that plan, and no plan that the interpreter tried is better.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import spec_compiler
from tests.reference.constructs import CONSTRUCTS
from tests.reference.functions import divide
from tests.reference.model import model_of, scenarios_of
from tests.reference.plans import Problem, chain_total, endings, has_plain_mistake, search
from tests.reference.values import Infeasible, Refused, exact, label_of
from tests.reference.world import World

TOLERANCE = 2e-6
ROUTES = ("direct", "pyomo", "core")


@dataclass
class Case:
    """A spec, and how to solve it."""

    text: str
    scenario: str = "base"
    centralised: bool = False
    with_anticipated: bool = False
    features: frozenset = frozenset()


@dataclass
class Verdict:
    outcome: str = ""
    disagreements: list = field(default_factory=list)


class Disagreement(Exception):
    pass


@dataclass
class Unloadable:
    """A refusal of the whole text, which comes before any scenario is picked."""

    error: spec_compiler.SpecError


def compare(case, folder, routes=ROUTES):
    """Solves a case through each route, with its files in `folder`."""
    judge, compiler, verdict = Judge(case), _Compiler(case, folder), Verdict()
    for route in routes:
        # A core spec treats what it receives as data, so it stands for the chain as it is.
        is_merged = case.centralised and route != "core"
        try:
            outcome = judge.outcome(compiler.solve(route, is_merged), is_merged)
            verdict.outcome = verdict.outcome or outcome
        except Disagreement as found:
            verdict.disagreements.append(f"{route}: {found}")
    return verdict


class _Compiler:
    def __init__(self, case, folder):
        self.case, self.path, self.core = case, folder / "spec.scm", folder / "core.scm"
        self.path.write_text(case.text, encoding="utf-8")

    @cached_property
    def spec(self):
        try:
            return spec_compiler.load(self.path)
        except spec_compiler.SpecError as error:
            return Unloadable(error)

    def solve(self, route, is_merged):
        """The result, or the error with which the compiler refused."""
        case = self.case
        how = {"centralised": is_merged, "with_anticipated": is_merged and case.with_anticipated}
        try:
            if isinstance(self.spec, Unloadable):
                return self.spec
            if route != "core":
                return self.spec.solve(scenario=case.scenario, backend=route, explain_time=0, **how)
            self.spec.write(self.core, scenario=case.scenario)
            return spec_compiler.load(self.core).solve(backend="direct", explain_time=0)
        except spec_compiler.SpecError as error:
            return error
        except Exception as error:
            cause = error.__cause__ or error
            raise Disagreement(f"the compiler crashed with {cause!r}") from error


class Judge:
    def __init__(self, case):
        self.case, self.model, self._searches = case, model_of(case.text, case.scenario), {}

    def outcome(self, answer, is_merged=False):
        """How the case ended, in a few words. Raises `Disagreement` if the answer is wrong."""
        if isinstance(answer, Unloadable):
            return self._refusal(answer.error, scenarios_of(self.case.text))
        if isinstance(answer, spec_compiler.SpecError):
            return self._refusal(answer, [self.case.scenario])
        try:
            is_complete = self._merged(answer) if is_merged else self._chain(answer)
        except Refused as reason:
            if not self.model.zero_absorbs:
                lenient = Judge(self.case)
                lenient.model.zero_absorbs = True
                return f"{lenient.outcome(answer, is_merged)}, with a factor skipped"
            raise Disagreement(f"{answer.status}, but it has a mistake: {reason}") from reason
        except Infeasible as reason:
            raise Disagreement(f"its plan is infeasible: {reason}") from reason
        return f"{answer.status}, {'all' if is_complete else 'a grid of'} plans tried"

    def _refusal(self, error, scenarios):
        """It is right if one of the scenarios has a plain mistake, or if solving meets one."""
        first = next(d for d in error.diagnostics if d.severity == "error")
        models = (model_of(self.case.text, scenario) for scenario in scenarios)
        if not (any(map(has_plain_mistake, models)) or "refused" in endings(self.model)):
            raise Disagreement(f"refused with {first.code}: {first.message}")
        return f"refused with {first.code}"

    def _search(self, problem):
        key = (
            problem.is_merged,
            problem.centre,
            *(tuple(w.choices.items()) for w in problem.earlier.values()),
        )
        if key not in self._searches:
            self._searches[key] = search(problem)
        return self._searches[key]

    def _stage(self, problem, answer, figures):
        """The world of the answer's plan, or None if it rightly has none, and the search."""
        found = self._search(problem)
        if answer.status == "infeasible" and found.best is None:
            return None, found
        if answer.status != "optimal":
            raise Disagreement(f"{answer.status}, but the best plan is worth {_shown(found.best)}")
        world = problem.under(lambda name, key, *_: _rational(figures.get(name, {}).get(key, 0)))
        worth = problem.worth(world)
        if problem.is_merged or self.model.objective(problem.centre):
            _same("the objective", answer.objective, worth)
        for name, sign, limit in found.limits:
            if sign * (limit - world.entry(name, ())) > TOLERANCE:
                raise Disagreement(f"{name} is worse than the {_shown(limit)} that it may become")
        if found.best is not None and problem.sign * (found.best - worth) > TOLERANCE:
            raise Disagreement(f"optimal {_shown(worth)}, but a plan is worth {_shown(found.best)}")
        return world, found

    def _merged(self, answer):
        problem = Problem(self.model, is_merged=True, with_anticipated=self.case.with_anticipated)
        figures = _figures(answer)
        world, found = self._stage(problem, answer, figures)
        if world:
            self._check_figures(world, figures)
        return found.is_complete

    def _chain(self, answer):
        figures, earlier, is_complete = _figures(answer), {}, True
        for centre in self.model.solving_order():
            own = answer if centre is None else answer.centres.get(centre)
            if (
                own is None
                and answer.status == "infeasible"
                and "infeasible" in endings(self.model)
            ):
                return False
            if own is None:
                raise Disagreement(f"{answer.status}, with nothing for the centre {centre}")
            world, found = self._stage(Problem(self.model, centre, dict(earlier)), own, figures)
            is_complete &= found.is_complete
            if world is None:
                _same("the status", answer.status, "infeasible")
                return is_complete
            earlier[centre] = world
        _same("the status", answer.status, "optimal")
        if centre is not None:
            _same(
                "the objective",
                answer.objective,
                chain_total(World(self.model, earlier), ["local", "interdependence"]),
            )
        self._check_figures(world, figures)
        return is_complete

    def _check_figures(self, world, figures):
        for declared in self.model.declarations.values():
            if declared.kind in ("var", "let", "kpi", "objective", *CONSTRUCTS):
                parts = [name for name in figures if name.rpartition(".")[0] == declared.name]
                for name in (declared.name, *(p for p in parts if _is_part(world, p))):
                    _same_entries(name, figures.get(name, {}), world.entries(name))
        if self.model.centres != (None,):
            total = chain_total(world, ["local", "interdependence"])
            _same("total_criterion", figures["total_criterion"][()], total)
            if total:
                share = divide(chain_total(world, ["local"]), total)
                _same("consistency", figures["consistency"][()], share)


def _is_part(world, name):
    """A core spec also reports the helpers that lowering made, which have no meaning here."""
    try:
        return name not in world.model.declarations and bool(world.entries(name))
    except KeyError:
        return False


def _figures(result):
    """Every reported entry, by its full name and its key."""
    found = {}
    for prefix, own in [("", result), *((f"{n}.", c) for n, c in (result.centres or {}).items())]:
        found |= {prefix + name: {(): value} for name, value in own.scalars.items()}
        for name, table in own.tables.items():
            found[prefix + name] = {tuple(row["index"]): row["value"] for row in table}
    return found


def _rational(number):
    """The simplest fraction that a solver's value may stand for."""
    for digits in range(7):
        near = Fraction(number).limit_denominator(10**digits)
        if abs(near - number) <= TOLERANCE / 2:
            break
    return exact(near)


def _shown(value):
    return float(value) if isinstance(value, Fraction) else value


def _same_entries(name, reported, meant):
    for key in reported.keys() | meant.keys():
        _same(f"{name}{list(key)}", reported.get(key, 0), label_of(meant.get(key, "absent")))


def _same(what, reported, meant):
    if reported is None or meant is None or isinstance(reported, str) or isinstance(meant, str):
        agree = reported == meant
    else:
        agree = abs(reported - meant) <= 5 * TOLERANCE * max(1, abs(meant))
    if not agree:
        raise Disagreement(f"{what} is {reported!r}, but should be {_shown(meant)!r}")
