"""Experts' weights in words: those of the latest run, and those that comparisons in pairs come to."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from elicitation.models import Seat
from elicitation.panels import Comparisons
from engine.judgement.weights import CONSISTENT_UP_TO, consistency, expert_weights
from engine.results import ExpertWeight, Weighting
from engine.study.panel import comparison_matrix
from engine.study.problems import listed
from engine.study.schema import Expert, Method
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from presentation.blocks import Part
from presentation.charts import strips
from presentation.charts.chart import Strips
from presentation.sections.panel import beside_equal_weights
from studies.access import sees_experts
from studies.editions import analysis_of
from studies.models import Run, Study
from studies.pages import seat_names
from studies.panel.pairs import LARGEST_MATRIX
from studies.panel.weight_forms import RATIOS, as_fraction
from studies.revisions import has_same_model

# The usual level for a test of significance. It only chooses the words.
_POORLY_CALIBRATED_BELOW = 0.05


@dataclass(frozen=True)
class Weighed:
    name: str
    result: ExpertWeight
    remark: str


@dataclass(frozen=True)
class Card:
    run: Run
    is_outdated: bool
    weighting: Weighting | None
    experts: list[Weighed]
    beside: list[Part]
    why_not_beside: str


def card_of(study: Study) -> Card | None:
    """Fill the Panel page's Weights card from what the latest run stored."""
    if (run := study.runs.filter(status=Run.Status.DONE).first()) is None:
        return None
    analysis = analysis_of(run)
    names = seat_names(study)
    results = analysis.results["experts"] if sees_experts(study) else {}
    cutoff = analysis.file.method.calibration.cutoff if analysis.file.method.calibration else 0
    return Card(
        run,
        run.panel_version != study.panel.version or not has_same_model(study, run.revision_number),
        analysis.results["weighting"] if sees_experts(study) else None,
        [Weighed(names.get(code, code), result, _remark(result, cutoff)) for code, result in results.items()],
        *_beside_equal_weights(analysis),
    )


def _remark(result: ExpertWeight, cutoff: float) -> str:
    if "calibration" not in result:
        return ""
    if not result["calibration"] and not result["information"]:
        return "Answered no calibration question"
    if result["calibration"] < cutoff:
        return f"Calibration is below the cutoff of {cutoff:g}"
    if result["calibration"] < _POORLY_CALIBRATED_BELOW:
        return "The true answers did not fall where this expert expected"
    return "The true answers are in keeping with this expert's ranges"


def _beside_equal_weights(analysis: Analysis) -> tuple[list[Part], str]:
    """Give each leading figure with both weightings, or why there is none."""
    if (robustness := analysis.results.get("robustness")) is None:
        is_rated = any(event.ratings for event in analysis.file.events)
        return [], "Analyse again to see the result with equal weights." if is_rated else ""
    equal = next((one for one in robustness["variations"] if one["kind"] == "weights"), None)
    if equal is None:
        return [], "The weights are equal already, so the result with equal weights is the same."
    if equal["figures"] is None:
        return [], f"There is no result with equal weights: {equal.get('reason', '')}"
    return beside_equal_weights(analysis, robustness["results"]), ""


@dataclass(frozen=True)
class WorstPair:
    first: Seat
    second: Seat
    given: str
    fitting: str  # the nearest choice to what the other comparisons suggest
    ratio_without: float


@dataclass(frozen=True)
class Outcome:
    weighed: int
    weights: list[tuple[Seat, float]]
    bars: Strips
    left_out: str
    missing: int
    ratio: float
    worst: WorstPair | None

    @property
    def is_consistent(self) -> bool:
        return self.ratio <= CONSISTENT_UP_TO


def outcome_of(seats: Sequence[Seat], comparisons: Comparisons, shown: Collection[Seat]) -> Outcome | None:
    """Weigh the experts whose comparisons with each other are complete. None until two are compared.

    Only the weights of those `shown` are listed.
    """
    by_code = {seat.code: seat for seat in seats}
    comparisons = {
        first: among
        for first, row in comparisons.items()
        if first in by_code and (among := {second: ratio for second, ratio in row.items() if second in by_code})
    }
    if not comparisons:
        return None
    # Each value was checked when it was chosen, and there can be over 100,000.
    method = Method.model_construct(weighting="pairwise", pairwise=comparisons)
    file = StudyFile.model_construct(experts=tuple(Expert(id=code) for code in by_code), method=method)
    codes, matrix = comparison_matrix(file)
    weights, (ratio, pair) = expert_weights(file), consistency(codes, matrix)
    worst = None
    if pair:
        nearest = min(RATIOS, key=lambda choice: abs(math.log(choice / pair["suggested"])))
        first, second = (by_code[code] for code in pair["experts"])
        worst = WorstPair(first, second, as_fraction(pair["given"]), as_fraction(nearest), pair["ratio_without"])
    listed_weights = [(by_code[code], weights[code]) for code in codes if by_code[code] in shown]
    return Outcome(
        len(codes),
        listed_weights,
        strips.bars([weight for _, weight in listed_weights]),
        listed((code for code in by_code if not weights[code]), most=LARGEST_MATRIX),
        math.comb(len(seats), 2) - sum(map(len, comparisons.values())),
        ratio,
        worst,
    )
