"""Find every problem of a study in one pass."""

from typing import Any

from engine.study import limits, values
from engine.study.awaiting import unrated_candidates, without_unrated
from engine.study.building import build_study
from engine.study.checks.common_causes import check_common_causes
from engine.study.checks.criteria import check_criteria
from engine.study.checks.events import check_distributions, check_records, check_sources
from engine.study.checks.logic import check_logic
from engine.study.checks.losses import check_losses
from engine.study.checks.measures import check_measures
from engine.study.checks.panel import check_method, check_panel, check_scale
from engine.study.checks.scenarios import check_scenarios
from engine.study.findings import Findings, KnownParts
from engine.study.problems import Problem, StudyError, refusal, shown
from engine.study.schema import Study
from engine.study.syntax import Source, refuse_deep_nesting
from engine.version import FORMAT


def validate(document: Any, *, open_panel: bool = False) -> Study:
    """Read the study in a document or a Source, or raise StudyError.

    With `open_panel`, events may await ratings. Without, only candidates may, and they are left out.
    """
    return _valid(*examine(document, open_panel=open_panel), open_panel)


def to_analyse(study: Study, problems: list[Problem]) -> tuple[Study, list[Problem]]:
    """Leave the unrated candidates out of what `examine` found."""
    if not (unrated := unrated_candidates(study, problems)):
        return study, problems
    if others := [one for one in problems if one not in unrated]:
        return study, others
    return examine(without_unrated(study, set(unrated.values())))


def validate_stored(document: Any, *, open_panel: bool = False) -> Study:
    """Read a study that may have been stored by an earlier release, or raise StudyError."""
    study, problems = examine(document, open_panel=open_panel)
    return _valid(study, stored_problems(study, problems), open_panel)


def _valid(study: Study, problems: list[Problem], open_panel: bool) -> Study:
    study, problems = (study, problems) if open_panel else to_analyse(study, problems)
    if problems:
        raise StudyError(problems)
    return study


def stored_problems(study: Study, problems: list[Problem]) -> list[Problem]:
    """Leave out what the first release allowed: "EUR" beside "eur", as two totals that nothing judges or prices."""
    return [one for one in problems if one.code != "unit-spelt-twice" or study.loss_units or study.appraisal]


def examine(document: Any, *, open_panel: bool = False, known: KnownParts | None = None) -> tuple[Study, list[Problem]]:
    """Read as much of the study as can be read, and list its problems in the order of the file."""
    source = document if isinstance(document, Source) else Source(document)
    _refuse_at_once(source)
    findings = Findings(source, open_panel, known)
    study = build_study(source.document, findings)
    if not study.events and "events" not in findings.unread(study):
        findings.add("no-events", study, ("events",), "has no events. Add at least one.")
    check_scale(study, findings)
    check_method(study, findings)
    check_sources(study, findings)
    check_panel(study, findings)
    check_records(study, findings)
    check_logic(study, findings)
    check_common_causes(study, findings)
    check_scenarios(study, findings)
    check_criteria(study, findings)
    check_losses(study, findings)
    check_measures(study, findings)
    check_distributions(study, findings)
    return study, sorted(findings.problems, key=lambda problem: problem.line or 0)


def _refuse_at_once(source: Source) -> None:
    document = source.document
    refuse_deep_nesting(document)
    if not isinstance(document, dict):
        found = "is empty" if document is None else f"holds {shown(document, 40)} and no study"
        raise refusal("not-a-study", f"the file {found}. A study file starts with format: 1 and lists events.")
    given = document.get("format")
    if values.is_number(given) and float(values.text(given)) > FORMAT:
        message = f"the study is in format {shown(given)}, and this Elicitree reads format {FORMAT}. Upgrade Elicitree."
        raise StudyError([Problem("newer-format", "format", message, source.line_of(("format",)))])
    for keys, limit in ((("events", "gates"), limits.EVENTS_AND_GATES), (("experts",), limits.EXPERTS)):
        count = sum(len(document[key]) for key in keys if isinstance(document.get(key), list | tuple))
        if count > limit:
            message = f"the study has {count:,} {' and '.join(keys)}, over the limit of {limit:,}. Split it."
            raise StudyError([Problem("too-large", keys[0], message)])
