"""Reading the results of measures and plans: which figure decides, and what follows from it."""

from collections.abc import Collection

from engine.results import AppraisalResults, MeasureResult, Plan, Results, Triple
from engine.results.rule import DECIDING, JudgedFigure, judged_figures
from engine.study.criteria import ROUNDING, VERDICTS
from engine.study.losses import Total
from engine.study.schema import Study

# The share of a total below which a difference is rounding.
_NOISE = 1e-9


def deciding_figure(study: Study, *triples: Triple) -> JudgedFigure:
    """Find the figure that counts: of those that `judge_by` names, the greatest. Later triples break a tie."""
    sizes = {figure: [triple[figure] for triple in triples] for figure in DECIDING[study.method.judge_by]}
    return max(sizes, key=sizes.__getitem__)


def pays_by(plan: Plan | MeasureResult, figure: JudgedFigure) -> bool:
    """Tell whether a plan costs no more than is worth spending on it, by one figure."""
    return plan["cost"] <= plan["justified"][figure] * ROUNDING


def plan_of(appraisal: AppraisalResults, measures: Collection[str] | None) -> Plan | None:
    """Find the listed plan of exactly these measures."""
    return next((one for one in appraisal["plans"] if measures is not None and {*one["measures"]} == {*measures}), None)


def averted_by(results: Results, totals: list[Total], measure: str, figure: JudgedFigure) -> dict[str, float]:
    """Give what a measure averts of each total that it moves by more than rounding."""
    averted, found = results["measures"][measure]["averted"], {}
    for total, before in zip(totals, results["expected_loss"], strict=True):
        if abs(less := averted[total.name][figure]) > _NOISE * judged_figures(before)[figure] * (total.to_yearly or 1):
            found[total.name] = less
    return found


def judged_worse(results: Results, measure: str) -> list[str]:
    """List the keys of the verdicts that are worse with a measure than without it."""
    after = results["measures"][measure]["judged"]
    pairs = ((key, before, after.get(key)) for key, before in results["judged"].items())
    return [key for key, old, new in pairs if old and new and VERDICTS.index(new) > VERDICTS.index(old)]
