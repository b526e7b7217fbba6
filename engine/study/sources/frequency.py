"""A frequency that is given as a number or a shape, with its unit."""

from engine.study.events import Event
from engine.study.findings import Findings
from engine.study.schema import Study
from engine.study.units import in_full


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    if not event.unit and "unit" not in findings.unread(event):
        predicate = f": frequency {findings.typed(event, 'frequency')} has no unit. Add one, such as unit: per year."
        findings.add("missing-key", event, ("unit",), predicate)


def in_words(event: Event, time_unit: str) -> str:
    return f"frequency {in_full(event.frequency or 0.0)} {event.unit or ''}"
