"""What expressions stand for: exact numbers, truths, texts and members."""

from dataclasses import dataclass
from fractions import Fraction

INF = float("inf")
OUTSIDE = object()


class Refused(Exception):
    """The spec or its data has a mistake, so it has no meaning."""


class Undefined(Refused):
    """A value such as 0 / 0. It makes a KPI null, and is a mistake anywhere else."""


class Infeasible(Exception):
    """The plan at hand breaks a rule."""


class Unsupported(Exception):
    """The spec is beyond the interpreter: it reads other files, or has too many plans."""


def exact(number):
    """Whole numbers are kept as `int`, which is much quicker than `Fraction`."""
    number = Fraction(number)
    return number.numerator if number.denominator == 1 else number


def is_whole(number):
    return number % 1 == 0


@dataclass(frozen=True, eq=False)
class Member:
    """A place in a root set. A step may lead to a place outside it."""

    root: "Root"
    position: int
    label: object


class Root:
    def __init__(self, name, labels, is_time):
        self.name, self.is_time = name, is_time
        self.members = [Member(self, place, label) for place, label in enumerate(labels, 1)]
        self._by_label = {member.label: member for member in self.members}

    def member(self, value):
        """The member that a written label, or a member of this set, stands for."""
        if label_of(value) not in self._by_label:
            raise Refused(f"{label_of(value)!r} is not in {self.name}")
        return self._by_label[label_of(value)]

    def at(self, position):
        if not is_whole(position):
            raise Refused(f"a step along {self.name} is not whole")
        if 1 <= position <= len(self.members):
            return self.members[int(position) - 1]
        return Member(self, int(position), OUTSIDE)


def label_of(value):
    return value.label if isinstance(value, Member) else value


def key_of(values):
    return tuple(map(label_of, values))


def comparable(left, right):
    """Members compare by their places, and a label beside a member is a member too."""
    if isinstance(left, Member):
        right = right if isinstance(right, Member) else left.root.member(right)
        return left.position, right.position
    if isinstance(right, Member):
        return right.root.member(left).position, right.position
    return left, right
