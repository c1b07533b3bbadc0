"""What a function or a reduction tells the rest of the compiler about itself.

The front end reads these tables and imports no NumPy, so a column form is handed it in `Columns`.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, TypeAlias

from spec_compiler.ir.expressions import Expr
from spec_compiler.ir.units import Unit

if TYPE_CHECKING:
    from numpy.typing import NDArray

Extreme: TypeAlias = Literal["max", "min"]
Array: TypeAlias = "NDArray[Any]"
# Takes the arguments and a test of whether one is whole, and says whether the result is sure to be.
Wholeness: TypeAlias = Callable[[Sequence[Expr], Callable[[Expr], bool]], bool]


class Columns(Protocol):
    """What a column form works with. The evaluator provides it."""

    @property
    def np(self) -> Any:
        """The NumPy module."""

    def snapped(self, values: Array) -> Array:
        """Rounds each number that differs from a whole number only by float noise."""

    def undefined(self, rows: Array, why: str) -> None:
        """Reports that the result has no value at the rows that are true."""


class Groups(Columns, Protocol):
    """What a reduction's column form works with. Each value belongs to one row of the result."""

    @property
    def owners(self) -> Array:
        """The row of each value."""

    @property
    def size(self) -> int:
        """The number of rows."""

    def count(self, truths: "Array | None" = None) -> Array:
        """The number of values in each row, or of the true ones."""

    def total(self, values: Array) -> Array:
        """The sum of each row's values, without float noise."""

    def difference(self, left: Array, right: Array) -> Array:
        """`left - right`, without float noise."""


class Python(NamedTuple):
    """What a generated module calls: a builtin, something in `math`, or a helper.

    A helper has its `source` here, and `needs` names the helpers and imports that it uses.
    """

    name: str
    source: str = ""
    needs: tuple[str, ...] = ()


class Symbol(NamedTuple):
    """How it is typeset. By default that is its name, in upright letters.

    `tex` is the opening and closing of `fences`, or the one sign of an `operator` or a
    `quantifier`. While the name is `reserved`, no symbol of a spec is spelled like it.
    """

    form: Literal["name", "fences", "radical", "operator", "quantifier"] = "name"
    tex: tuple[str, ...] = ()
    reserved: bool = True


def same_unit(unit: Unit) -> Unit:
    return unit


def always(arguments: Sequence[Expr], is_whole: Callable[[Expr], bool]) -> bool:
    return True


def never(arguments: Sequence[Expr], is_whole: Callable[[Expr], bool]) -> bool:
    return False


def if_all_whole(arguments: Sequence[Expr], is_whole: Callable[[Expr], bool]) -> bool:
    return all(map(is_whole, arguments))


class Function(NamedTuple):
    """A function from numbers that are data to a number."""

    name: str
    # A hint shows it between backquotes.
    usage: str
    # Takes `Columns`, and then an array for each argument.
    column: Callable[..., Any]
    python: Python
    # The least and the most arguments. None means any number.
    arity: tuple[int, int | None] = (1, 1)
    # All the arguments must have the same unit.
    one_unit: bool = False
    # The result's unit, from that of the first argument or, with `one_unit`, of all.
    unit: Callable[[Unit], Unit] = same_unit
    whole: Wholeness = never
    symbol: Symbol = Symbol()
    # For one that takes vars: the linear expressions of which it is the greatest or the least.
    extreme: Extreme | None = None
    pieces: Callable[[Sequence[Expr]], Sequence[Expr]] = tuple

    def accepts(self, count: int) -> bool:
        least, most = self.arity
        return least <= count and (most is None or count <= most)


class SetFunction(NamedTuple):
    """A function of a set or a member. It has an IR node of its own, which each stage handles."""

    name: str
    usage: str
    takes: Literal["set", "member", "period"]
    symbol: Symbol = Symbol()


class Reduction(NamedTuple):
    """A function of all the values that an expression takes over some binders."""

    name: str
    column: Callable[[Groups, Array], Any]
    python: Python
    # What it takes, and also what it gives.
    sort: Literal["number", "bool"] = "number"
    # With fewer values than this it is undefined.
    least: Literal[0, 1, 2] = 1
    # It may take vars.
    linear: bool = False
    unit: Callable[[Unit], Unit] = same_unit
    whole: Wholeness = never
    symbol: Symbol = Symbol()
    # It may take vars, as the greatest or the least of its values.
    extreme: Extreme | None = None

    @property
    def usage(self) -> str:
        return f"{self.name}(x[i] for i in Item)` or `{self.name}(x)"
