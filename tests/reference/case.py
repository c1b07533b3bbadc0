"""A spec, and how to solve it."""

from dataclasses import dataclass, field

from tests.reference.decisions import Selection
from tests.reference.model import model_of

ROUTES = ("direct", "pyomo", "core")


@dataclass(frozen=True)
class Fix:
    """`--fix`, with a plan in one of the forms of `given_plans.py`.

    A saved plan is that of `scenario`, with nothing set. A hand-made one is drawn by `seed`.
    """

    form: str
    selection: Selection
    scenario: str = "base"
    seed: int = 0


@dataclass(frozen=True)
class Hedge:
    """`--hedge`. `worst` is an exact share."""

    selection: Selection
    worst: object = None


@dataclass
class Case:
    """`settings` has the values of `--set`, by a param's name and an entry's key.

    `routes` are those that can express the case. `may_refuse` has the codes of errors that are as
    right as the true optimum, because the spec goes beyond what the manual promises.
    """

    text: str
    scenario: str = "base"
    centralised: bool = False
    with_anticipated: bool = False
    settings: dict = field(default_factory=dict)
    fix: Fix | None = None
    hedge: Hedge | None = None
    routes: tuple = ROUTES
    may_refuse: frozenset = frozenset()
    features: frozenset = frozenset()

    def model(self, scenario=None):
        """The interpreter's model of a scenario, by default the case's own."""
        return model_of(self.text, scenario or self.scenario, self.settings)

    def set_option(self):
        """The settings as the compiler takes them."""
        return {
            name + (f"[{', '.join(map(str, key))}]" if key else ""): (
                value if isinstance(value, bool) else float(value)
            )
            for (name, key), value in self.settings.items()
        }
