"""Experts' belief masses, which Yager's rule or Dempster's combines."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from engine.study.events import Event
from engine.study.findings import Findings
from engine.study.problems import Problem, StudyError, listed
from engine.study.schema import Expert, Study

_MOST_MASS = 1 + 1e-9
_CONFLICT_WARNS_ABOVE = 0.5


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    for mass in (event.masses or {}).values():
        if mass.occurs + mass.does_not > _MOST_MASS:
            typed = f"occurs {findings.typed(mass, 'occurs')} and does_not {findings.typed(mass, 'does_not')}"
            hint = "Lower one: what is left of 1 stands for not knowing."
            findings.add("invalid-value", mass, (), f": {typed} add up to more than 1. {hint}")
    if findings.open_panel or "masses" in findings.unread(event):
        return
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


def in_words(event: Event, time_unit: str) -> str:
    return "belief masses from the panel"


@dataclass(frozen=True)
class Combined:
    """The panel's masses as one. The first three add up to 1."""

    occurs: float
    does_not: float
    unknown: float
    conflict: float

    @property
    def belief(self) -> float:
        return min(self.occurs, 1.0)

    @property
    def plausibility(self) -> float:
        return min(self.occurs + self.unknown, 1.0)


def combine(event: Event, experts: Iterable[Expert], rule: str) -> Combined:
    """Combine the experts' masses. Raises StudyError where Dempster's rule meets total conflict."""
    reliability = {expert.id: expert.reliability for expert in experts if expert.reliability is not None}
    # In decimals 0.3 and 0.7 leave exactly nothing, and the product over a large panel does not fade to 0.
    with localcontext(Context(prec=40)):
        occurs, does_not, unknown, conflict = Decimal(0), Decimal(0), Decimal(1), Decimal(0)
        for expert, mass in (event.masses or {}).items():
            trust = Decimal(repr(reliability.get(expert, 1.0)))
            yes, no = trust * Decimal(repr(mass.occurs)), trust * Decimal(repr(mass.does_not))
            rest = max(1 - yes - no, Decimal(0))
            conflict += occurs * no + does_not * yes
            occurs, does_not = occurs * (yes + rest) + unknown * yes, does_not * (no + rest) + unknown * no
            unknown *= rest
        if rule == "yager":
            unknown += conflict
        elif agreed := occurs + does_not + unknown:
            occurs, does_not, unknown = occurs / agreed, does_not / agreed, unknown / agreed
        else:
            message = f"event {event.id}: its masses are in total conflict, so Dempster's rule gives no result."
            raise StudyError([Problem("total-conflict", f"events.{event.id}.masses", message)])
    return Combined(float(occurs), float(does_not), float(unknown), min(float(conflict), 1.0))


def warnings_of(event: Event, combined: Combined, rule: str) -> tuple[Problem, ...]:
    """Warn if the experts contradict each other, and say what the rule makes of that."""
    if combined.conflict <= _CONFLICT_WARNS_ABOVE:
        return ()
    treatment = "Yager's rule counts that as not knowing"
    if rule == "dempster":
        treatment = "Dempster's rule leaves that out, so the result looks surer than the panel is"
    message = (
        f"The experts contradict each other on event {event.id}: their conflict is {combined.conflict:.3g}, above "
        f"{_CONFLICT_WARNS_ABOVE}. {treatment}. Check that they understood the question alike."
    )
    return (Problem("conflict", f"events.{event.id}", message),)
