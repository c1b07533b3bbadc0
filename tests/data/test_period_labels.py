"""Labels of periods are ordered, and matched to a calendar where only one reading fits."""

import pytest

from tests.data.reading import Read

WEEKS = '"2026-W14".."2026-W16"'
NEW_YEAR = '"2026-W52".."2027-W01"'
MONDAYS = '"2026-03-23".."2026-04-12" by week'
MONTHS = '"2026-11".."2027-01"'
QUARTERS = '"2026-Q2".."2026-Q4"'


def column(name, labels):
    rows = "".join(f"{label},{number}\n" for number, label in enumerate(labels.split("|"), 1))
    return f"{name},n\n{rows}"


def read_for(project, periods, labels, name="due", words="", options=""):
    spec = f"{options}\nperiods T = {periods}\nparam n[T] from t({name}, n) {words}"
    return Read(project, spec, "n", t=column(name, labels))


IN_ORDER = [
    (WEEKS, "KW 14|KW 15|KW 16"),
    (WEEKS, "Week 14|wk15|W16"),
    (WEEKS, "202614|202615|202616"),
    (WEEKS, "14/2026|15/2026|16/2026"),
    (WEEKS, "14.2026|15.2026|16.2026"),
    (WEEKS, "2026-14|2026-15|2026-16"),
    (WEEKS, "2614|2615|2616"),
    (WEEKS, "14/26|15/26|16/26"),
    (WEEKS, "W14/26|W15/26|W16/26"),
    (WEEKS, "26W14|26W15|26W16"),
    ('"2026-W11".."2026-W13"', "2026-11|2026-12|2026-13"),
    ('"2026-W10".."2026-W12"', "10/2026|11/2026|12/2026"),
    (NEW_YEAR, "KW 52|KW 53|KW 1"),
    (MONDAYS, "KW 13|KW 14|KW 15"),
    (MONDAYS, "Mar 23|Mar 30|Apr 06"),
    (MONDAYS, "23.03.|30.03.|06.04."),
    (MONDAYS, "3/23|3/30|4/6"),
    ('"2026-03-25".."2026-03-27"', "Mar 25|Mar 26|Mar 27"),
    (MONTHS, "Nov|Dec|Jan"),
    (MONTHS, "202611|202612|202701"),
    (MONTHS, "11.2026|12.2026|01.2027"),
    (MONTHS, "11/26|12/26|01/27"),
    (MONTHS, "Nov-26|Dec-26|Jan-27"),
    (QUARTERS, "Q2|Q3|Q4"),
    (QUARTERS, "2Q26|3Q26|4Q26"),
    ('{"FY26-P11", "FY26-P12", "FY27-P01"}', "011.2026|012.2026|001.2027"),
    ('{"FY26-P11", "FY26-P12", "FY27-P01"}', "P11|P12|P1"),
    ("{W14, W15, W16}", "KW 14|KW 15|KW 16"),
    ("{202614, 202615, 202616}", "2026-W14|2026-W15|2026-W16"),
]


@pytest.mark.parametrize(("periods", "labels"), IN_ORDER)
def test_a_label_falls_into_its_period(project, periods, labels):
    read = read_for(project, periods, labels)
    assert ([*read.values.values()], read.codes) == ([1, 2, 3], [])


@pytest.mark.parametrize("labels", ["KW 14,KW 15,KW 16", "14,15,16", "Mar 30,Apr 06,Apr 13"])
def test_headers_are_matched_too(project, labels):
    spec = f"periods T = {WEEKS}\nparam n[T] from t across T"
    read = Read(project, spec, "n", t=f"{labels}\n1,2,3")
    assert (read.values, read.codes) == ({"2026-W14": 1, "2026-W15": 2, "2026-W16": 3}, [])


def test_the_sum_of_a_quarter_is_not_added_to_its_months(project):
    spec = 'periods T = "2026-Q2".."2026-Q2"\nparam n[T] from t across T combine sum'
    read = Read(project, spec, "n", t="Apr 2026,May 2026,Jun 2026,Q2\n1,2,4,7")
    assert read.values == {"2026-Q2": 7}


def test_values_are_matched_too(project):
    spec = f"periods T = {WEEKS}\nset Job from t\nparam due[Job]: T from t"
    assert Read(project, spec, "due", t="job,due\na,KW 15").values == {"a": "2026-W15"}


def test_weeks_with_no_year_may_be_overdue(project):
    words = "combine sum overdue T skip T"
    read = read_for(project, '"2026-W02".."2026-W03"', "KW 51|KW 1|KW 3|KW 9", words=words)
    assert read.values == {"2026-W02": 1 + 2, "2026-W03": 3}


def test_the_end_of_a_whole_year_of_weeks_is_not_overdue(project):
    labels = "|".join(f"KW {week}" for week in range(1, 53))
    words = "combine sum overdue T skip T"
    read = read_for(project, '"2026-W02".."2026-W03"', labels, words=words)
    assert read.values == {"2026-W02": 1 + 2, "2026-W03": 3}


@pytest.mark.parametrize(
    ("periods", "labels", "code"),
    [
        ('"2026-W01".."2026-W20"', "2026-02|2026-03", "ambiguous"),  # months, or weeks
        ('"2026-W01".."2027-W20"', "KW 14|KW 15", "ambiguous"),  # of either year
        ('"2026-01-01".."2026-12-31"', "03/04|05/04", "ambiguous"),
        (WEEKS, "FY26-W14|FY26-W15", "unknown-member"),
        (WEEKS, "Mar-26|Apr-26", "unknown-member"),
        ('"2026-W02".."2026-W04"', "Week 1|Week 2|Week 3", "unknown-member"),
    ],
)
def test_a_label_with_two_readings_is_refused(project, periods, labels, code):
    assert read_for(project, periods, labels).codes == [code]


@pytest.mark.parametrize("labels", ["Jan 25", "01/25|02/25|03/25"])
def test_last_years_months_are_no_days_of_this_year(project, labels):
    assert read_for(project, '"2026-01".."2026-06"', labels, words="skip T").values == {}


def test_a_column_is_not_read_half_as_months_and_half_as_weeks(project):
    read = read_for(project, '"2026-01".."2026-12"', "2026-10|2026-15", name="week")
    assert read.codes == ["unknown-member"]


def test_periods_that_are_called_weeks_are_no_months(project):
    spec = "periods Week from weeks\nparam n[Week] from t"
    read = Read(project, spec, "n", weeks="week\n2026-01\n2026-02", t="week,n\n2026-W02,1")
    assert read.values == {"2026-02": 1}


@pytest.mark.parametrize("labels", ["202651|202652|202701", "2026-W51|2026-W52|2027-W01"])
def test_the_advice_settles_a_year_of_52_weeks(project, labels):
    table = column("t", labels)
    gap = Read(project, "periods Week from t(t)", "Week", t=table).only("period-gap")
    assert "`FiscalWeek`" in gap["hint"]
    assert Read(project, "periods FiscalWeek from t(t)", "FiscalWeek", t=table).codes == []


def test_the_advice_settles_a_label(project):
    weeks = read_for(project, '"2026-W01".."2026-W20"', "2026-02|2026-03", name="week")
    assert weeks.values == {"2026-W02": 1, "2026-W03": 2}
    option = 'option date_order = "dmy"'
    days = read_for(project, '"2026-01-01".."2026-12-31"', "03/04|05/04", options=option)
    assert days.values == {"2026-04-03": 1, "2026-04-05": 2}


def test_fiscal_periods_are_not_taken_for_months_in_silence(project):
    assert read_for(project, MONTHS, "011.2026|012.2026").codes == ["doubtful-cell"]


def test_week_labels_make_a_calendar_and_pass_a_filter(project):
    spec = 'table t { where due <= "2026-W13" }\nperiods T from t(due) by week'
    read = Read(project, spec, "T", t=column("due", "11/2026|13/2026|14/2026"))
    assert read.members == ["2026-03-09", "2026-03-16", "2026-03-23"]


ORDERED = [
    "011.2026|012.2026|001.2027|002.2027",
    "2026011|2026012|2027001|2027002",
    "2026012|2026013|2027001|2027002",
    "2026051|2026052|2027001|2027002",
    "112026|122026|12027|22027",
    "2551|2552|2601|2602",
    "F2026W51|F2026W52|F2027W01|F2027W02",
    "FY26 W52|FY26 W53|FY27 W01|FY27 W02",
    "FY26-P12|FY26-P13|FY27-P01|FY27-P02",
    "W4 P12 FY26|W1 P01 FY27|W2 P01 FY27|W1 P02 FY27",
    "2026-H1|2026-H2|2027-H1|2027-H2",
    "2024/25|2025/26|2026/27|2027/28",
    "51/25|52/25|01/26|02/26",
    "3Q25|4Q25|1Q26|2Q26",
    "FY25/26 P11|FY25/26 P12|FY26/27 P01|FY26/27 P02",
    "1/1|1/2|2/1|2/2",
    "11/25|12/25|01/26|02/26",
    "2026/11|2026/12|2026/13|2026/14",
    "Mar 23|Mar 30|Apr 06|Apr 13",
    "Dec 21|Dec 28|Jan 04|Jan 11",
    "26 Feb|27 Feb|2 Mar|3 Mar",
    "21/12|28/12|04/01|11/01",
    "Nov 25|Dec 25|Jan 26|Feb 26",
    "2026-01-04|2026-02-01|2026-03-01|2026-04-05",  # 4-4-5
    "2026-10-04|2026-11-01|2026-11-29|2027-01-10",  # with a 53rd week
    "2026-01-01|2026-01-16|2026-02-01|2026-02-16",
]


@pytest.mark.parametrize("labels", ORDERED)
def test_periods_are_put_in_order_with_no_gap(project, labels):
    ordered = labels.split("|")
    shuffled = "|".join(ordered[at] for at in (1, 3, 0, 2))
    read = Read(project, "periods T from t", "T", t=column("t", shuffled))
    assert ([*map(str, read.members)], read.codes) == (ordered, [])


@pytest.mark.parametrize(
    "labels",
    [
        "011.2026|012.2026|002.2027",
        "2026010|2026011|2027001",
        "F2026W50|F2026W51|F2027W01",
        "2026-W51|2026-W52|2027-W01",  # ISO's 2026 has 53 weeks
        "51/25|52/25|02/26",
        "FY25/26 P11|FY25/26 P12|FY26/27 P02",
        "2026/11|2026/12|2026/14",
        "Mar 23|Mar 30|Apr 13",
        "2026-01-04|2026-02-01|2026-04-05",
    ],
)
def test_a_true_gap_is_warned_of(project, labels):
    assert Read(project, "periods T from t", "T", t=column("t", labels)).codes == ["period-gap"]


@pytest.mark.parametrize("headers", ["Mar 23,Mar 30,Apr 06", "2026/12,2026/13,2026/14"])
def test_periods_from_headers(project, headers):
    read = Read(project, "periods T from t across T", "T", t=f"{headers}\n1,2,3")
    assert (read.members, read.codes) == (headers.split(","), [])


LAUNCH = """
    set Item from t
    periods Week = "2026-03-23".."2026-04-19" by week
    param launch[Item]: text from t
"""
WEEKS_LEFT = 'count(t for t in Week where t >= launch["a"])'


@pytest.mark.parametrize(
    "launch", ["03.04.2026", "3-Apr-26", "20260403", "04/03/2026", "2026-W15", "KW 15", "Apr 2026"]
)
def test_a_text_is_a_date_as_a_key_is(project, launch):
    # The weeks of 6 and 13 April are left. The other item shows that the month comes first.
    other = "04/13/2026" if "/" in launch else launch
    assert project.value(WEEKS_LEFT, LAUNCH, t=f"item,launch\na,{launch}\nb,{other}") == 2


def test_an_ambiguous_text_names_the_option(project):
    spec = f"{LAUNCH}\nparam left = {WEEKS_LEFT}"
    assert "date_order" in project.error(spec, t="item,launch\na,03/04/2026").hint
