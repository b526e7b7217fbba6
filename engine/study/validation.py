"""Find every problem of a study in one pass."""

from typing import Any

from engine.study import limits, values
from engine.study.building import build_study
from engine.study.checks.common_causes import check_common_causes
from engine.study.checks.criteria import check_criteria
from engine.study.checks.events import check_events
from engine.study.checks.evidence import check_masses, check_records
from engine.study.checks.logic import check_logic
from engine.study.checks.method import check_method, check_scale
from engine.study.checks.panel import check_panel
from engine.study.checks.scenarios import check_scenarios
from engine.study.checks.uncertainty import check_uncertainty
from engine.study.counting import too_many
from engine.study.findings import Findings
from engine.study.problems import Problem, StudyError, refusal, shown
from engine.study.schema import Study
from engine.study.syntax import Source, refuse_deep_nesting
from engine.version import FORMAT


def validate(document: Any, *, open_panel: bool = False) -> Study:
    """The study in a document or a Source. With `open_panel`, events may still await their ratings."""
    study, problems = examine(document, open_panel=open_panel)
    if problems:
        raise StudyError(problems)
    return study


def examine(document: Any, *, open_panel: bool = False) -> tuple[Study, list[Problem]]:
    """As much of the study as can be read, and its problems in the order of the file."""
    source = document if isinstance(document, Source) else Source(document)
    _refuse_at_once(source)
    findings = Findings(source)
    study = build_study(source.document, findings)
    if not study.events and "events" not in findings.unread(study):
        findings.add("no-events", study, ("events",), "has no events. Add at least one.")
    check_scale(study, findings)
    check_method(study, findings)
    check_events(study, findings)
    check_panel(study, findings, open_panel=open_panel)
    check_masses(study, findings, open_panel=open_panel)
    check_records(study, findings)
    check_logic(study, findings)
    check_common_causes(study, findings)
    check_scenarios(study, findings)
    check_criteria(study, findings)
    check_uncertainty(study, findings)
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
            raise too_many(keys, count, limit)
