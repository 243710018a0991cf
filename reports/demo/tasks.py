"""The demo firm's tasks and topics."""

from rates.directory.tasks.services import create_task, create_topic
from reports.demo.setup import Demo

TOPICS = ["Compliance", "Year end"]
# Each with its project, its topics, and the descriptions of the time that goes on it.
TASKS = {
    "Fieldwork": ("Annual audit", ["Year end"], ["Stock count", "Revenue cut-off testing"]),
    "Audit report": ("Annual audit", ["Compliance", "Year end"], ["Draft findings"]),
    "Quarterly returns": ("Tax compliance", ["Compliance"], ["Quarterly return"]),
    "Data room": ("Due diligence", [], ["Reviewed the figures", "Prepared the schedules"]),
}


def add_tasks(demo: Demo) -> None:
    topics = {name: create_topic(actor=demo.owner, name=name) for name in TOPICS}
    for name, (project, labels, descriptions) in TASKS.items():
        own = [topics[label] for label in labels]
        task = create_task(actor=demo.owner, project=demo.projects[project], name=name, topics=own)
        demo.tasks.update({(project, description): task for description in descriptions})
