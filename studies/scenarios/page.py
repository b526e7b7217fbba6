"""The Scenarios page: the study's scenarios as they stand, beside what the latest results say of them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.study.schema import Scenario
from engine.study.schema import Study as StudyFile
from presentation.renderers.tables import offered_tables
from presentation.sections import View
from presentation.sections.scenarios import Findings, findings_of, premises, scenario_cards
from presentation.sections.timeline import profile_cards
from studies.editions import analysis_of, is_rounded
from studies.status import Status


class Entry(NamedTuple):
    scenario: Scenario
    found: Findings | None  # of the scenario as the run had it
    errors: list[Mapping[str, str]]

    @property
    def has_changed(self) -> bool:
        return self.found is not None and _supposed(self.found.scenario) != _supposed(self.scenario)


def scenario_page(model: StudyFile, state: Status, chosen_id: str, chosen_profile: str) -> dict[str, Any]:
    is_withheld = is_rounded(state.done)
    analysis = analysis_of(state.done) if state.done and not is_withheld else None
    analysed = {found.scenario.id: found for found in findings_of(analysis)} if analysis else {}
    errors = state.failed.errors if state.failed else []
    entries = [
        Entry(one, analysed.get(one.id), [error for error in errors if is_about(error["where"], one.id)])
        for one in model.scenarios
    ]
    chosen = next((one for one in entries if one.scenario.id == chosen_id), entries[0] if entries else None)
    page: dict[str, Any] = {
        "entries": entries,
        "chosen": chosen,
        "premises": premises(model, chosen.scenario) if chosen else [],
        "tables": offered_tables(analysis) if analysis else [],
        "faulty": [one for one in entries if one.errors],
        "is_withheld": is_withheld,
    }
    if chosen and (found := chosen.found):
        view = View(found.analysis, "page", picked={"profile": chosen_profile})
        page["shown"] = list(profile_cards(view, found.scenario) if found.is_timed else scenario_cards(found))
    return page


def is_about(where: str, scenario_id: str) -> bool:
    """Tell whether a problem's place is in this scenario. Another's id may start with this one's and a full stop."""
    return bool(re.fullmatch(rf"scenarios\.{re.escape(scenario_id)}(\.(set|observed|observed_at)\b.*)?", where))


def _supposed(scenario: Scenario) -> tuple[object, ...]:
    return scenario.set, scenario.observed, scenario.observed_at
