"""Scenarios set events and observe what can be true or false, at times that the timeline has."""

from collections.abc import Sequence

from engine.study.common_causes import valued_members
from engine.study.events import Event
from engine.study.findings import Findings, check_ids, referent
from engine.study.parts import Part
from engine.study.problems import listed, shown
from engine.study.schema import Observation, Scenario, Study
from engine.study.values import split_literal


def check_scenarios(study: Study, findings: Findings) -> None:
    check_ids(study.scenarios, "is listed twice. Give each scenario its own id.", findings)
    for scenario in study.scenarios:
        for name in scenario.set:
            _check_setting(study, scenario, name, findings)
        _check_set_members(study, scenario, findings)
        _check_observed(study, scenario, scenario.observed, findings)
        if scenario.observed_at:
            _check_timed(study, scenario, findings)


def _check_setting(study: Study, scenario: Scenario, name: str, findings: Findings) -> None:
    event = referent(study, scenario, ("set", name), name, findings)
    if not isinstance(event, Event):
        return
    subject = f": set of {name}: {findings.typed(scenario, 'set', name)}"
    if scenario.set[name] > 1 and not event.is_frequency and not findings.unread(event):
        predicate = f"{subject} is above 1, and {name} is a probability. Give a number from 0 to 1."
        findings.add("invalid-value", scenario, ("set", name), predicate)
    if scenario.observed_at and study.timeline and study.valued(event).is_changing:
        predicate = f"{subject} does not go with observed_at, since {name} changes along the timeline."
        findings.add("conflict", scenario, ("set", name), f"{predicate} Observe it at a time, or take it out.")


def _check_set_members(study: Study, scenario: Scenario, findings: Findings) -> None:
    """Check that a common-cause group is set whole, or the loss of all would pass for the loss of one."""
    firsts = {study.cause_of[name].id: name for name in reversed(scenario.set) if name in study.cause_of}
    for name in reversed(firsts.values()) if "set" not in findings.unread(scenario) else ():
        cause = study.cause_of[name]
        named = [
            *(event.id for event in valued_members(study, cause)),
            *(id for id in cause.members if id in scenario.set),
        ]
        if others := [id for id in dict.fromkeys(named) if scenario.set.get(id) != scenario.set[name]]:
            predicate = (
                f": set of {name}: {findings.typed(scenario, 'set', name)} leaves the members of common-cause group "
                f"{cause.id} unequal. Set {listed(others, most=8)} to that too or, for {name} alone, observe it."
            )
            findings.add("unequal-members", scenario, ("set", name), predicate)


def _check_observed(study: Study, user: Part, steps: Sequence[str], findings: Findings) -> None:
    for name in dict.fromkeys(split_literal(step)[0] for step in steps):
        element = referent(study, user, ("observed",), name, findings)
        if isinstance(element, Event) and element.is_frequency:
            hint = "Observe an outcome that follows from it, or change its value with set."
            predicate = f"uses {name} in observed, which is a frequency, and so neither true nor false. {hint}"
            findings.add("wrong-kind", user, ("observed",), predicate)


def _check_timed(study: Study, scenario: Scenario, findings: Findings) -> None:
    if scenario.observed:
        predicate = f"has observed {findings.typed(scenario, 'observed')} and observed_at. Keep one of the two."
        findings.add("conflict", scenario, ("observed_at",), predicate)
    if not study.timeline and "timeline" not in findings.unread(study):
        hint = "Add one, such as timeline: {step: 24, steps: 30}, or use observed."
        findings.add(
            "no-timeline", scenario, ("observed_at",), f"has observed_at, but the study has no timeline. {hint}"
        )
    for observation in scenario.observed_at:
        _check_observed(study, observation, observation.observed, findings)
        _check_time(study, observation, findings)


def _check_time(study: Study, observation: Observation, findings: Findings) -> None:
    timeline = study.timeline
    if not timeline or findings.unread(timeline) or "at" in findings.unread(observation):
        return
    if timeline.slice_at(observation.at) is None:
        hint = f"Give a multiple of {shown(timeline.step)} from 0 to {shown(timeline.step * timeline.steps)}."
        predicate = f": at {findings.typed(observation, 'at')} is not a time of the timeline. {hint}"
        findings.add("invalid-value", observation, ("at",), predicate)
