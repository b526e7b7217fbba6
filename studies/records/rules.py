"""What a record must be like to be added to a study, whichever way it comes.

The engine does not ask this of a study file, whose results may not depend on today's date.
"""

from collections.abc import Container
from datetime import timedelta

from django.utils import timezone

from engine.study.network import moment_of
from engine.study.parts import as_document
from engine.study.problems import Problem
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from studies.documents import Document
from studies.records.entries import Content, content_of

_FIRST_YEAR = 1900
# For those who are east of UTC.
_GRACE = timedelta(days=1)
_MOST_PROBLEMS = 200


def faults_of(event: Event, record: Document) -> dict[str, str]:
    """What cannot have happened as the record says, by its key."""
    faults = {}
    if record["count"] % 1:
        counted = "occurrences" if event.is_frequency else "failures"
        faults["count"] = f"{record['count']:.15g} is not a whole number of {counted}."
    if record["out_of"] % 1 and not event.is_frequency:
        faults["out_of"] = f"{record['out_of']:.15g} is not a whole number of demands."
    if date := record.get("date"):
        if moment_of(date).year < _FIRST_YEAR:
            faults["date"] = f"“{date}” is before {_FIRST_YEAR}. Check the year."
        elif moment_of(date) > timezone.now() + _GRACE:
            faults["date"] = f"“{date}” is in the future. A record tells of what has happened."
    return faults


def problems_in(file: StudyFile, known: Container[Content] = ()) -> list[Problem]:
    """The faults of a file's records, except of those that are known."""
    return [
        Problem("invalid-value", f"events.{event.id}.records", f"Record {number} of event {event.id}: {message}")
        for event in file.events
        for number, record in enumerate(as_document(event.records), 1)
        if content_of(record) not in known
        for message in faults_of(event, record).values()
    ][:_MOST_PROBLEMS]
