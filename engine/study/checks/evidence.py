"""Belief masses can be combined, and precursor records can update their event."""

from engine.study import limits
from engine.study.findings import Findings
from engine.study.problems import listed
from engine.study.schema import Event, Record, Study

_MOST_MASS = 1 + 1e-9


def check_masses(study: Study, findings: Findings, *, open_panel: bool) -> None:
    """With `open_panel`, experts can still give or change their answers."""
    for event in study.events:
        if event.masses is None:
            continue
        for mass in event.masses.values():
            if mass.occurs + mass.does_not > _MOST_MASS:
                typed = f"occurs {findings.typed(mass, 'occurs')} and does_not {findings.typed(mass, 'does_not')}"
                hint = "Lower one: what is left of 1 stands for not knowing."
                findings.add("invalid-value", mass, (), f": {typed} add up to more than 1. {hint}")
        if open_panel or "masses" in findings.unread(event):
            continue
        if not event.masses:
            hint = "Have experts answer in the application, or add masses such as {E1: {occurs: 0.3, does_not: 0.6}}."
            findings.add("to-be-rated", event, ("masses",), f"is still to be rated: its masses are empty. {hint}")
        elif study.method.combination == "dempster":
            _check_conflict(study, event, findings)


def _check_conflict(study: Study, event: Event, findings: Findings) -> None:
    doubted = {one.id for one in study.experts if one.reliability not in (None, 1) or findings.unread(one)}
    trusted = {id: mass for id, mass in (event.masses or {}).items() if id not in doubted and not findings.unread(mass)}
    sure = [id for id, mass in trusted.items() if (mass.occurs, mass.does_not) == (1, 0)]
    sure_not = [id for id, mass in trusted.items() if (mass.occurs, mass.does_not) == (0, 1)]
    if sure and sure_not:
        predicate = (
            f": its masses are in total conflict, with occurs 1 from {listed(sure, most=8)} and does_not 1 from "
            f"{listed(sure_not, most=8)}, so Dempster's rule gives no result. Ask them again, give one a reliability "
            "below 1, or choose Yager's rule in the method (combination: yager)."
        )
        findings.add("total-conflict", event, ("masses",), predicate)


def check_records(study: Study, findings: Findings) -> None:
    for event in study.events:
        if not event.records or event.same_as:
            continue
        if event.prior_weight is None and "prior_weight" not in findings.unread(event):
            worth = "how much exposure" if event.is_frequency else "how many demands"
            hint = f"Say {worth} its value is worth before the records, such as prior_weight: 10."
            findings.add("missing-key", event, ("prior_weight",), f"has records, but no prior_weight. {hint}")
        if study.timeline and event.is_changing:
            key = "rate" if event.over is None else "over"
            predicate = f"has records, but its {key} {findings.typed(event, key)} makes it change along the timeline."
            findings.add("conflict", event, ("records",), f"{predicate} A changing event takes none: remove them.")
        seen = set()
        for record in event.records:
            _check_count(event, record, findings)
            if record.id and record.id in seen:
                predicate = f": id {findings.typed(record, 'id')} is taken by an earlier record. Give each its own id."
                findings.add("id-twice", record, ("id",), predicate)
            seen.add(record.id)


def _check_count(event: Event, record: Record, findings: Findings) -> None:
    if findings.unread(record) & {"count", "out_of"} or findings.unread(event) & {"frequency", "range", "unit"}:
        return
    if not event.is_frequency and record.count > record.out_of:
        fault = "is more than", "For a probability, out_of is the number of demands, and each fails at most once."
    elif record.count > record.out_of * limits.NUMBER:
        fault = "is too large to compute with for", "Check their exponents."
    else:
        return
    predicate = f": count {findings.typed(record, 'count')} {fault[0]} out_of {findings.typed(record, 'out_of')}."
    findings.add("invalid-value", record, ("count",), f"{predicate} {fault[1]}")
