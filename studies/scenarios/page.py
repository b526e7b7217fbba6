"""The Scenarios page: the study's scenarios as they stand, beside what the latest results say of them."""

from typing import Any, NamedTuple

from engine.study.schema import Scenario
from engine.study.schema import Study as StudyFile
from presentation.blocks import Facts
from presentation.renderers.tables import offered_tables
from presentation.sections import View
from presentation.sections.scenario_findings import Findings, findings_of
from presentation.sections.scenario_page import scenario_cards
from presentation.sections.scenario_premises import Failure, failures_of, premises
from presentation.sections.timeline import profile_cards
from studies.editions import analysis_of, is_rounded
from studies.status import Status


class Entry(NamedTuple):
    scenario: Scenario
    found: Findings | None  # of the scenario as the run had it
    failure: Failure | None  # unless it has been changed since

    @property
    def has_changed(self) -> bool:
        return self.found is not None and _supposed(self.found.scenario) != _supposed(self.scenario)


def scenario_page(model: StudyFile, state: Status, chosen_id: str, chosen_profile: str) -> dict[str, Any]:
    is_withheld = is_rounded(state.done)
    analysis = analysis_of(state.done) if state.done and not is_withheld else None
    analysed = {found.scenario.id: found for found in findings_of(analysis)} if analysis else {}
    failures = {one.scenario.id: one for one in failures_of(analysis)} if analysis else {}
    entries = [Entry(one, analysed.get(one.id), _if_unchanged(failures.get(one.id), one)) for one in model.scenarios]
    chosen = next((one for one in entries if one.scenario.id == chosen_id), entries[0] if entries else None)
    page: dict[str, Any] = {
        "entries": entries,
        "chosen": chosen,
        "premises": premises(model, chosen.scenario) if chosen else [],
        "tables": offered_tables(analysis) if analysis else [],
        "is_withheld": is_withheld,
    }
    if chosen and (found := chosen.found):
        view = View(found.analysis, "page", picked={"profile": chosen_profile})
        page["shown"] = list(profile_cards(view, found.scenario) if found.is_timed else scenario_cards(view, found))
        page["verdicts"] = [Facts(found.verdicts)] if found.verdicts else []
    return page


def _if_unchanged(failure: Failure | None, scenario: Scenario) -> Failure | None:
    return failure if failure and _supposed(failure.scenario) == _supposed(scenario) else None


def _supposed(scenario: Scenario) -> tuple[object, ...]:
    return scenario.set, scenario.observed, scenario.observed_at
