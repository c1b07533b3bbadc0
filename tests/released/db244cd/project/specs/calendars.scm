## Calendars of every kind. 26 January 2026 is a Monday.
model calendars
data "exports"

param cutoff: text = "2026-02-02"
periods Day = "2026-01-26".."2026-02-08"
periods Month = "2026-01".."2026-02"
periods Quarter = "2026-Q1".."2026-Q3"
periods IsoWeek = "2026-W52".."2027-W02"
periods Week = "2026-02-25".."2026-04-07" by week
periods March within Week = "2026-03".."2026-03"
periods Year = "2027-06-01".."2028-02-01" by year
periods Season = "2026-02-10".."2026-04-10" by quarter
periods Billing = "2026-02-10".."2026-04-10" by month
periods Night = "2026-02-27".."2026-03-02" by day
periods Ordered from bread_orders(due) by week
periods Work within Day = {t for t in Day where weekday(t) <= 5}
periods Label from labels(period)

param quota[Month] = [4, 100]
param monthly_kg[Billing] default 0 from bread_orders(due, kg) combine sum
param visitors[Day] default 0 from visits(day, visitors) combine sum
param hours[Label] from labels(period, hours)

var make[Work] <= 1
constraint monthly[m in Month]: sum(make[t] for t in Work where t in m) <= quota[m]
maximize made: sum(ord(t) * make[t] for t in Work)
expect made == (2 + 3 + 4 + 5) + (8 + 9 + 10 + 11 + 12)
expect sum(make[t] for t in Work where t >= cutoff) == 5
expect sum(make[t] for t in Work where t < "2026-01-28") == 1

expect count(Day) == 14 and count(Work) == 10 and count(Night) == 4
expect sum(days(m) for m in Month) == 31 + 28 and sum(days(q) for q in Quarter) == 90 + 91 + 92
expect count(IsoWeek) == 4 and sum(days(y) for y in Year) == 365 + 366 and count(Season) == 2
expect count(Week) == 6 and weekday(first(Week)) == 3 and count(March) == 4
expect count(Ordered) == 5 and first(Ordered) == "2026-03-02"
expect monthly_kg[last(Billing)] == 8 and sum(monthly_kg) == 115 + 53
expect visitors["2026-01-27"] == 3 + 4 and visitors["2026-02-02"] == 11
expect first(Label) == "W01" and hours[last(Label)] == 35
