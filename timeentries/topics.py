"""Reads and writes the topics of many entries at once."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from invup.models import Firm
from rates.models import TaskTopic, Topic
from timeentries.models import Entry, EntryTopic

TopicsByEntry = Mapping[int, set[Topic]]


def own_topics(firm: Firm, entries: Collection[Entry]) -> TopicsByEntry:
    own: dict[int, set[Topic]] = {entry.pk: set() for entry in entries}
    for label in EntryTopic.objects.filter(firm=firm, entry__any=own).select_related("topic"):
        own[label.entry_id].add(label.topic)
    return own


def carried_topics(firm: Firm, entries: Collection[Entry]) -> TopicsByEntry:
    """Each entry's own, and its task's."""
    own, of_task = own_topics(firm, entries), defaultdict[int | None, set[Topic]](set)
    task_ids = {entry.task_id for entry in entries if entry.task_id}
    for label in TaskTopic.objects.filter(firm=firm, task__in=task_ids).select_related("topic"):
        of_task[label.task_id].add(label.topic)
    return {entry.pk: own[entry.pk] | of_task[entry.task_id] for entry in entries}


def names_of(topics: Collection[Topic]) -> list[str]:
    return [topic.name for topic in sorted(topics, key=lambda topic: topic.sort_name)]


def replace_topics(firm: Firm, wanted: TopicsByEntry) -> None:
    if wanted:
        EntryTopic.objects.filter(firm=firm, entry__any=wanted).delete()
        EntryTopic.objects.bulk_create(
            EntryTopic(firm=firm, entry_id=entry_id, topic=topic)
            for entry_id, topics in wanted.items()
            for topic in topics
        )
