from reports.demo.setup import Demo
from reports.saved.services import save_report

REPORTS = [
    ("Last month by person", "summary", "period=last-month&by=member"),
    ("Margin by client", "profitability", "period=this-year&by=client"),
    ("Still to invoice", "detailed", "billable=yes&invoiced=no&period=all-time&sort=oldest"),
]


def save_reports(demo: Demo) -> None:
    for name, tab, query in REPORTS:
        save_report(actor=demo.owner, name=name, tab=tab, query=query)
