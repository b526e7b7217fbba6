"""A run's results on the pages that show them: the dashboard, a run's own page, its sign-off and its release."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypedDict

from django.http import HttpRequest

from elicitation.models import Channel, Panel, Rating
from elicitation.questions import current_questions
from elicitation.seat_status import seat_statuses
from elicitation.tallies import below_quorum
from engine.results.earlier import Correction
from presentation.analysis import RoundedAnalysis
from presentation.renderers.tables import offered_tables
from presentation.sections import AnyEdition, rounded, warnings
from presentation.sections.survival_findings import Finding, fragile_verdicts
from presentation.sections.verdicts import Headline, headline
from studies.access import sees_experts
from studies.editions import analysis_of, is_rounded, rounded_analysis_of
from studies.models import Run
from studies.stored_runs import corrections_of


@dataclass(frozen=True)
class ResultsPage:
    """What `{% sections %}` writes, and what the page around it may ask."""

    analysis: AnyEdition
    seat_names: Mapping[str, str] = field(default_factory=dict)
    picked: Mapping[str, str] = field(default_factory=dict)

    what_rounded_is = rounded.WHAT_IT_IS

    @property
    def is_rounded(self) -> bool:
        return isinstance(self.analysis, RoundedAnalysis)

    @property
    def warning_count(self) -> int:
        return len(self.analysis.results["warnings"])

    @cached_property
    def headline(self) -> Headline | None:
        return headline(self.analysis)

    @cached_property
    def fragile(self) -> Sequence[Finding]:
        if isinstance(self.analysis, RoundedAnalysis):
            return rounded.fragile(self.analysis)
        return fragile_verdicts(self.analysis, self.seat_names)

    @cached_property
    def bounded(self) -> int:
        if isinstance(self.analysis, RoundedAnalysis):
            return rounded.bounded_count(self.analysis)
        return len(warnings.bounded_ids(self.analysis))


class Awaited(TypedDict):
    count: int
    counted: int  # how many of them have answers in the results already
    seats: list[dict[str, str]]  # none for someone who may not see the experts


class ResultsContext(TypedDict, total=False):
    run: Run | None
    results: ResultsPage
    provisional: Awaited | None
    tables: list[str]
    corrections: list[Correction]


def results_context(request: HttpRequest, run: Run | None, seat_names: Mapping[str, str]) -> ResultsContext:
    """Give `results/edition.html` and the Export menu a run, in the edition that its reader may see."""
    if run is None or run.status != Run.Status.DONE:
        return {"run": run}
    analysis = rounded_analysis_of(run) if is_rounded(run) else analysis_of(run)
    return {
        "run": run,
        "results": ResultsPage(analysis, seat_names, {key: request.GET.get(key, "") for key in request.GET}),
        "provisional": _awaited(run, seat_names) if run.awaited else None,
        "tables": offered_tables(analysis),
        "corrections": corrections_of(run),
    }


def _awaited(run: Run, names: Mapping[str, str]) -> Awaited:
    named = [{"name": names.get(seat["expert"], seat["expert"]), "reason": seat["reason"]} for seat in run.awaited]
    counted = sum(not seat["left_out"] for seat in run.awaited)
    return {"count": len(named), "counted": counted, "seats": named if sees_experts(run.study) else []}


def panel_facts(panel: Panel) -> dict[str, int]:
    """Count what an auditor should know of the panel before trusting its results. It tells of no one expert."""
    seats = Rating.objects.filter(seat__panel=panel, seat__removed_at=None).values("seat").distinct()
    questions = current_questions(panel) if panel.quorum else []
    return {
        "excluded": panel.seats.filter(removed_by_hand=True).exclude(ratings=None).count(),
        "spoken_for": seats.filter(channel=Channel.LEAD).count(),
        "imported": seats.filter(channel=Channel.IMPORTED).count(),
        "below_quorum": len(below_quorum(panel, questions, seat_statuses(panel, questions))) if questions else 0,
    }
