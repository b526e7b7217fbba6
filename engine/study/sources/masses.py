"""Experts' belief masses, which are averaged, or combined by Yager's rule or Dempster's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from engine.notation import counted, plural
from engine.study.events import Event, Mass
from engine.study.findings import Findings
from engine.study.problems import Problem, StudyError, listed
from engine.study.schema import Study

_MOST_MASS = 1 + 1e-9
_CONFLICT_WARNS_ABOVE = 0.5
# In decimals 0.3 and 0.7 leave exactly nothing, and the product over a large panel does not fade to 0.
_DECIMALS = Context(prec=40)
_OF_CONFLICT = {
    "average": "Their average lies between them, and may be what none of them holds",
    "yager": "Yager's rule counts that as not knowing",
    "dempster": "Dempster's rule leaves that out, so the result looks surer than the panel is",
}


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
            "below 1, or choose the average in the method (combination: average)."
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


def mass_weights(event: Event, study: Study, weights: Mapping[str, float]) -> dict[str, float]:
    """Give how much each answer that counts does. Under the two rules that is its reliability alone.

    Whoever gives no mass to either side abstains.
    """
    trust = {one.id: one.reliability for one in study.experts if one.reliability is not None}
    answered = {id: trust.get(id, 1.0) for id, mass in (event.masses or {}).items() if mass.occurs or mass.does_not}
    # With nobody compared, the one weight that pairwise gives is only the first in the file.
    has_weights = study.method.weighting != "pairwise" or any((study.method.pairwise or {}).values())
    if study.method.combination == "average" and has_weights and any(weights.get(id) for id in answered):
        answered = {id: reliability * weights.get(id, 0.0) for id, reliability in answered.items()}
    return {id: weight for id, weight in answered.items() if weight > 0}


def combine(event: Event, study: Study, weights: Mapping[str, float]) -> Combined:
    """Combine the experts' masses. Raises StudyError where Dempster's rule meets total conflict."""
    answers = [((event.masses or {})[id], weight) for id, weight in mass_weights(event, study, weights).items()]
    rule = study.method.combination
    return averaged(answers) if rule == "average" else _by_rule(event, answers, rule)


def averaged(answers: list[tuple[Mass, float]]) -> Combined:
    """Take the weighted means of the two ends of the experts' intervals.

    >>> averaged([(Mass(occurs=0.1, does_not=0.9), 1), (Mass(occurs=0.5, does_not=0.3), 3)])
    Combined(occurs=0.4, does_not=0.45, unknown=0.15, conflict=0.4)
    """
    if not answers:
        return Combined(0.0, 0.0, 1.0, 0.0)
    with localcontext(_DECIMALS):
        rows = [(Decimal(repr(weight)), *_discounted(mass, 1.0)) for mass, weight in answers]
        whole = sum(row[0] for row in rows)
        occurs, does_not, unknown = (float(sum(row[0] * row[part] for row in rows) / whole) for part in (1, 2, 3))
        conflict = max(yes for _, yes, _, _ in rows) - min(yes + rest for _, yes, _, rest in rows)
    return Combined(occurs, does_not, unknown, max(float(conflict), 0.0))


def _discounted(mass: Mass, reliability: float) -> tuple[Decimal, Decimal, Decimal]:
    yes, no = (Decimal(repr(reliability)) * Decimal(repr(one)) for one in (mass.occurs, mass.does_not))
    return yes, no, max(1 - yes - no, Decimal(0))


def _by_rule(event: Event, answers: list[tuple[Mass, float]], rule: str) -> Combined:
    with localcontext(_DECIMALS):
        occurs, does_not, unknown, conflict = Decimal(0), Decimal(0), Decimal(1), Decimal(0)
        for mass, reliability in answers:
            yes, no, rest = _discounted(mass, reliability)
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


def points_alone(event: Event, study: Study, weights: Mapping[str, float]) -> list[float]:
    """Compute the point that each answer which counts would give by itself."""
    is_discounted = study.method.combination != "average"
    alone = (
        _discounted((event.masses or {})[id], weight if is_discounted else 1.0)
        for id, weight in mass_weights(event, study, weights).items()
    )
    return [min(float(yes + rest / 2), 1.0) for yes, _, rest in alone]


def warnings_of(event: Event, combined: Combined, study: Study, weights: Mapping[str, float]) -> Iterator[Problem]:
    """Warn if the experts contradict each other, or if a rule makes of their answers what none of them said."""
    rule, where = study.method.combination, f"events.{event.id}"
    if combined.conflict > _CONFLICT_WARNS_ABOVE:
        # The conflict of an average is the gap between two single answers, and reviewers read this too.
        figure = "" if rule == "average" else f"{combined.conflict:.3g}, "
        message = (
            f"The experts contradict each other on event {event.id}: their conflict is {figure}above "
            f"{_CONFLICT_WARNS_ABOVE}. {_OF_CONFLICT[rule]}. Check that they understood the question alike."
        )
        yield Problem("conflict", where, message)
    if rule == "average":
        yield from _not_counted(event, study, weights)
        return
    point = (combined.belief + combined.plausibility) / 2
    answers = [(event.masses or {})[id] for id in mass_weights(event, study, {})]
    if answers and not any(one.occurs / _MOST_MASS <= point <= (1 - one.does_not) * _MOST_MASS for one in answers):
        message = (
            f"{rule.capitalize()}'s rule gives event {event.id} a point of {point:.3g}, which no expert's answer "
            "allows. The rule treats the answers as independent evidence of a fact. For estimates of a probability, "
            "choose the average in the method."
        )
        yield Problem("outside-panel", where, message)


def _not_counted(event: Event, study: Study, weights: Mapping[str, float]) -> Iterator[Problem]:
    """Warn of answers that count for nothing, unless the lead gave their experts a weight of 0."""
    meant = {one.id for one in study.experts if one.weight == 0 and study.method.weighting == "given"}
    if dropped := len(mass_weights(event, study, {}).keys() - mass_weights(event, study, weights).keys() - meant):
        message = (
            f"{counted(dropped, 'answer')} on event {event.id} {plural(dropped, 'counts', 'count')} for nothing, "
            "for lack of a weight. Give each expert what the weighting needs."
        )
        yield Problem("not-counted", f"events.{event.id}", message)
