"""Reports as one HTML file that works offline.

`page` and `columns` serve every kind, with the templates shell.html, page.css, page.js, tables.js
and charts.js. `study` is a study's report, `changes` a diff's, and the rest one plan's.
"""

from spec_compiler.reports.html.changes import diff_report
from spec_compiler.reports.html.plan import plan_report
from spec_compiler.reports.html.study import study_report

__all__ = ["diff_report", "plan_report", "study_report"]
