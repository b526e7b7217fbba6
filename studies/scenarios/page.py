"""The Scenarios page: the study's scenarios as they stand, beside what the latest results say of them."""

import re

from engine.study.schema import Scenario
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from presentation.renderers.tables import offered_tables
from studies.dashboard.scenarios import analysed, premises, scenario_results
from studies.dashboard.sections import Section
from studies.editions import is_rounded
from studies.models import Run
from studies.results import analysis_of
from studies.status import Status


def scenario_page(model: StudyFile, state: Status, chosen_id: str, chosen_profile: str) -> Section:
    is_withheld = is_rounded(state.done)
    analysis = analysis_of(state.done) if state.done and not is_withheld else None
    entries = [_entry(scenario, analysis, state.failed) for scenario in model.scenarios]
    chosen = next((one for one in entries if one["scenario"].id == chosen_id), entries[0] if entries else None)
    if chosen:
        chosen["premises"] = premises(model, chosen["scenario"])
        if analysis and chosen["analysed"]:
            chosen["results"] = scenario_results(analysis, chosen["analysed"], chosen_profile)
    tables = offered_tables(analysis) if analysis else []
    faulty = [one for one in entries if one["errors"]]
    return {"entries": entries, "chosen": chosen, "tables": tables, "faulty": faulty, "is_withheld": is_withheld}


def is_about(where: str, scenario_id: str) -> bool:
    """Whether a problem's place is in this scenario. Another's id may start with this one's and a full stop."""
    return bool(re.fullmatch(rf"scenarios\.{re.escape(scenario_id)}(\.(set|observed|observed_at)\b.*)?", where))


def _entry(scenario: Scenario, analysis: Analysis | None, failed: Run | None) -> Section:
    then = analysed(analysis, scenario.id) if analysis else None
    return {
        "scenario": scenario,
        "analysed": then,
        "has_changed": then is not None and _supposed(then) != _supposed(scenario),
        "errors": [error for error in (failed.errors if failed else ()) if is_about(error["where"], scenario.id)],
    }


def _supposed(scenario: Scenario) -> tuple[object, ...]:
    return scenario.set, scenario.observed, scenario.observed_at
