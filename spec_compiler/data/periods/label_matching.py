"""Matching labels such as `KW 14`, `202614` or `Mar 23` to periods, where only one reading fits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from spec_compiler.data.periods import moments, readings
from spec_compiler.data.periods.calendar import AFTER, BEFORE, BETWEEN, Dates
from spec_compiler.data.periods.dating import KeyColumn
from spec_compiler.data.periods.readings import Form, Period, Readings
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.diagnostics.phrases import listing

_NEAR = 92  # days; a label this close to the horizon may belong to the year before or after


class Horizon(NamedTuple):
    """The periods that labels are matched to. They have `dates`, or else are labels themselves."""

    name: str
    keys: list[str]
    dates: Dates | None


class _Placing(NamedTuple):
    """Where one reading puts each label: in a period, or BEFORE, AFTER or BETWEEN them.

    `hits` counts the labels that fall in the horizon, and `repeats` has those that do so twice.
    """

    form: Form
    codes: dict[str, int]
    hits: int
    repeats: dict[str, list[int]]


def matched(
    missed: Sequence[str], column: KeyColumn, horizon: Horizon, taken: set[int]
) -> dict[str, int]:
    """The codes of the labels that can be placed. A label that fits in two ways is an error.

    In a header, labels are passed over if they name periods that are `taken` by other headers,
    as the sums of months do beside their weeks.
    """
    patterns = {readings.pattern(label) for label in missed if any(readings.label_readings(label))}
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for label in dict.fromkeys([*missed, *column.spellings]) if patterns else ():
        if (pattern := readings.pattern(label)) in patterns:
            groups[pattern].append(label)
    codes: dict[str, int] = {}
    for labels in sorted(groups.values(), key=len, reverse=True):
        placings = _contenders(labels, column, horizon)
        inside = {code for placing in placings for code in placing.codes.values() if code >= 0}
        if not placings or (column.is_header and inside & taken):
            continue
        taken = taken | inside
        codes |= _only_placing(placings, column, horizon).codes
    return codes


def _contenders(labels: list[str], column: KeyColumn, horizon: Horizon) -> list[_Placing]:
    """The readings that put more than half as many labels in the horizon as the best one does."""
    shared = _possible(labels, column, horizon)
    if horizon.dates is None:
        placings = [*_among_labels(shared, horizon)]
    else:
        placings = [_in_calendar(form, periods, horizon.dates) for form, periods in shared.items()]
    placings = [placing for placing in placings if not _may_count_up(placing, shared, horizon)]
    # A label that is a member as it stands is that member.
    given = set(labels)
    members = {key: code for code, key in enumerate(horizon.keys) if key in given}
    placings = [placing for placing in placings if members.items() <= placing.codes.items()]
    best = max((placing.hits for placing in placings), default=0)
    if best:
        return [placing for placing in placings if 2 * placing.hits > best]
    # Labels with their years lie outside the horizon for certain, if they have one reading.
    return placings if len(placings) == 1 and "y" in placings[0].form.layout else []


def _possible(labels: list[str], column: KeyColumn, horizon: Horizon) -> Readings:
    """The readings that the labels, their column's name and the spec's options leave open."""
    dates = horizon.dates
    shared = _days_or_months(readings.shared_readings(labels), dates)
    named = readings.kind_named(column.heading)
    if dates is not None:
        shared = readings.kinds_allowed(shared, column.heading, dates.unit)

    def is_open(form: Form) -> bool:
        if form.kind == "day":
            order = column.date_order
            return form.is_worded or order is None or order.startswith(form.layout)
        if dates is None:
            return form.is_worded or named in (None, form.kind)
        if form.is_bare:
            return form.kind == (named or (dates.unit if column.is_header else None))
        return not form.is_fiscal  # nothing tells when a fiscal year starts

    return {form: periods for form, periods in shared.items() if is_open(form)}


def _days_or_months(shared: Readings, dates: Dates | None) -> Readings:
    """Settles whether `Mar 23` or `03/23` is a day, or a month of 2023, by the labels' gaps."""
    months = [periods for form, periods in shared.items() if form.kind == "month"]
    if not months or not any(form.kind == "day" for form in shared):
        return shared
    pairs = {(number, (year or 0) % 100) for year, number in months[0].values()}
    are_days = moments.are_days(pairs)
    if are_days is None:
        are_days = dates is not None and dates.unit in ("day", "week", None)
        if are_days and len(pairs) == 1:
            return shared
    dropped = "month" if are_days else "day"
    return {form: periods for form, periods in shared.items() if form.kind != dropped}


def _may_count_up(placing: _Placing, shared: Readings, horizon: Horizon) -> bool:
    """Whether 1, 2, 3 may as well be the first, second and third period of the horizon."""
    if placing.form.layout != "n":
        return False
    numbers = {label: period.number for label, period in shared[placing.form].items()}
    if all(placing.codes.get(label, number - 1) == number - 1 for label, number in numbers.items()):
        return False
    if placing.form.is_bare:
        return 1 in numbers.values() or max(numbers.values()) <= len(horizon.keys)
    is_relative = all(readings.pattern(label)[0] not in ("may", "kw", "cw") for label in numbers)
    return is_relative and sorted(numbers.values()) == [*range(1, len(horizon.keys) + 1)]


def _only_placing(placings: list[_Placing], column: KeyColumn, horizon: Horizon) -> _Placing:
    first = placings[0]
    for other in placings[1:]:
        for label, code in first.codes.items():
            if other.codes.get(label, code) != code:
                raise _two_readings(label, first.form, other.form, column, horizon)
    for label, codes in first.repeats.items():
        periods = listing([horizon.keys[code] for code in codes], "or", most=3)
        message = f"`{label}` may be {periods} of `{horizon.name}`"
        raise error("ambiguous", column.locate(label), message, "write it with its year")
    says_fiscal = first.form.kind == "period" or readings.says_fiscal(column.heading)
    if says_fiscal and horizon.dates is not None and first.form.kind != "day":
        for label, code in [pair for pair in first.codes.items() if pair[1] >= 0][:1]:
            column.warn(
                "doubtful-cell",
                label,
                f"`{label}` is read as `{horizon.keys[code]}`, but may count from a fiscal year",
                f"write it as `{horizon.keys[code]}` if that is meant; "
                f"or else take `{horizon.name}` from this table, with no dates",
            )
    return first


def _two_readings(
    label: str, first: Form, second: Form, column: KeyColumn, horizon: Horizon
) -> SpecError:
    kinds = sorted({first.kind, second.kind})
    hint = f"write it as `{horizon.name}` does, as in `{horizon.keys[0]}`"
    if kinds == ["day"]:
        message = f"`{label}` may have its day or its month first"
        hint = 'say which in the spec, `option date_order = "dmy"` or `"mdy"`'
    elif len(kinds) == 1:
        message = f"`{label}` may have its year first or last"
    else:
        message = f"`{label}` may be a {kinds[0]} or a {kinds[1]}"
        if kinds == ["month", "week"] and not column.is_header:
            hint += "; or if these are weeks, call their column `week`"
    return error("ambiguous", column.locate(label), message, hint)


def _in_calendar(form: Form, periods: dict[str, Period], dates: Dates) -> _Placing:
    """Places each label by its days. One with no year is tried in each year of the horizon."""
    start = min(dates.days)
    stop = max(dates.ends) if dates.ends else max(dates.days) + 1
    years = range(date.fromordinal(start).year - 1, date.fromordinal(stop - 1).year + 2)
    wraps = not _fills_year(form, periods)
    codes: dict[str, int] = {}
    repeats: dict[str, list[int]] = {}
    hits = 0
    for label, period in periods.items():
        candidates = (
            readings.moment_of(form.kind, year, period.number)
            for year in (years if period.year is None else [period.year])
        )
        spans = [moment.days for moment in candidates if moment and moment.days]
        within = [dates.holding(*span) for span in spans if span[0] < stop and span[1] > start]
        hits += bool(within)
        if len(within) > 1 and max(within) >= 0:
            repeats[label] = [code for code in within if code >= 0]
        if within:
            codes[label] = max(within)
        elif spans and period.year is not None:
            codes[label] = dates.holding(*spans[0])
        elif spans:
            codes[label] = _nearer_side(spans, start, stop, wraps)
    repeats = {label: inside for label, inside in repeats.items() if len(inside) > 1}
    return _Placing(form, codes, hits, repeats)


def _fills_year(form: Form, periods: dict[str, Period]) -> bool:
    """Whether labels run all round the year, so that its end is not next to its start."""
    per_month = {"week": 4.4, "day": 100, "quarter": 1 / 3}.get(form.kind, 1)
    months = sorted(period.number / per_month for period in periods.values())
    return all(later - month <= 3 for month, later in pairwise([*months, months[0] + 12]))


def _nearer_side(spans: list[tuple[int, int]], start: int, stop: int, wraps: bool) -> int:
    """Whether a label with no year is BEFORE or AFTER the horizon, or BETWEEN if nothing tells."""
    first, end = min(spans, key=lambda span: max(start - span[1], span[0] - stop))
    is_before = end <= start
    edge = start + 3 if is_before else stop - 4  # an ISO week is in the year of its Thursday
    is_same_year = date.fromordinal((first + end) // 2).year == date.fromordinal(edge).year
    if is_same_year or (wraps and max(start - end, first - stop) <= _NEAR):
        return BEFORE if is_before else AFTER
    return BETWEEN


def _among_labels(shared: Readings, horizon: Horizon) -> Iterator[_Placing]:
    """Places labels among periods that are labels too, under each reading of both."""
    named = readings.kind_named(horizon.name)
    for own_form, members in readings.shared_readings(horizon.keys).items():
        if len(members) < len(horizon.keys):
            return
        if not own_form.is_worded and own_form.kind != "day" and named not in (None, own_form.kind):
            continue
        for form, periods in shared.items():
            if _are_comparable(form, own_form, is_named=named is not None):
                yield _by_number(form, periods, [members[key] for key in horizon.keys])


def _are_comparable(form: Form, own: Form, is_named: bool) -> bool:
    """Whether labels of one form can name periods of the other."""
    if form.kind != own.kind:
        return False
    if own.is_bare:  # `01` is not `1`, and `Week = 1..4` need not start in January
        return is_named and form.is_worded and form.layout == "n" and form.kind != "month"
    both_have_years = "y" in form.layout and "y" in own.layout
    return form.is_fiscal == own.is_fiscal or not (
        both_have_years and form.is_worded and own.is_worded
    )


def _by_number(form: Form, periods: dict[str, Period], members: list[Period]) -> _Placing:
    numbered: dict[int, list[int]] = defaultdict(list)
    for code, member in enumerate(members):
        numbered[member.number].append(code)
    distinct = set(periods.values())
    if members[0].year is None and len({number for _, number in distinct}) < len(distinct):
        return _Placing(form, {}, 0, {})  # two years would fall into one period
    codes: dict[str, int] = {}
    repeats: dict[str, list[int]] = {}
    for label, period in periods.items():
        has_years = period.year is not None and members[0].year is not None
        fitting = [c for c in numbered[period.number] if not has_years or members[c] == period]
        if fitting:
            codes[label] = fitting[0]
        elif has_years and not min(members) < period < max(members):
            codes[label] = BEFORE if period < min(members) else AFTER
        if len(fitting) > 1:
            repeats[label] = fitting
    return _Placing(form, codes, sum(code >= 0 for code in codes.values()), repeats)
