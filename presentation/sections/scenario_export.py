"""The scenarios' CSV file."""

from collections.abc import Iterator, Mapping

from presentation.analysis import Analysis, key_of
from presentation.sections import table
from presentation.sections.scenario_findings import findings_of
from presentation.sections.scenario_premises import failures_of


@table(
    "scenarios",
    "scenario scenario_label evidence_probability id label before after variation unit verdict_before verdict_after "
    "fuzzy_before fuzzy_after worst_before worst_after peak_before peak_after "
    "overall_before overall_after complete reason",
    is_offered=lambda results: (
        results.get("scenarios") or any(one["where"].startswith("scenarios.") for one in results["warnings"])
    ),
)
def scenario_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for found in findings_of(analysis):
        about = {
            "scenario": found.scenario.id,
            "scenario_label": found.scenario.label,
            "evidence_probability": found.result["evidence_probability"],
            "overall_before": found.own_verdict["overall"],
            "overall_after": found.verdict["overall"],
            "complete": found.verdict["complete"],
        }
        if found.is_timed:
            yield about
        for change in found.changes([*found.result.get("values", ()), *analysis.loss_criteria]):
            yield about | {
                "id": (id := key_of(change.element)),
                "label": change.element.label if id == change.element.id else change.element.name,
                "before": change.before,
                "after": change.after,
                "variation": change.variation,
                "unit": change.unit,
                "verdict_before": change.own.verdict,
                "verdict_after": change.new.verdict,
                "fuzzy_before": change.own.figures.get("fuzzy"),
                "fuzzy_after": change.new.figures.get("fuzzy"),
                "worst_before": change.own.figures.get("worst"),
                "worst_after": change.new.figures.get("worst"),
                "peak_before": change.own.figures.get("peak"),
                "peak_after": change.new.figures.get("peak"),
            }
    for scenario, reason in failures_of(analysis):
        yield {"scenario": scenario.id, "scenario_label": scenario.label, "reason": reason}
