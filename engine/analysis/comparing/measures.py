"""How the recommended plan and the appraisal of each measure moved."""

from engine.analysis.comparing.moves import Analysed
from engine.results.comparison import ChoiceMoves, ComparedChoice, ComparedMeasure


def choice_moves(before: Analysed, after: Analysed) -> ChoiceMoves | None:
    """List the later run's measures, followed by those that only the earlier run has. None if neither appraised any."""
    if "appraisal" not in before.results and "appraisal" not in after.results:
        return None
    earlier, later = ({one.id: one.name for one in side.study.measures} for side in (before, after))
    return {
        "before": _choice(before),
        "after": _choice(after),
        "measures": [
            {"id": id, "name": name, "before": _measure(before, id), "after": _measure(after, id)}
            for id, name in (later | earlier | later).items()
        ],
    }


def _choice(side: Analysed) -> ComparedChoice | None:
    if "appraisal" not in side.results or not side.study.appraisal:
        return None
    return {"recommended": side.results["appraisal"]["recommended"], "currency": side.study.appraisal.currency}


def _measure(side: Analysed, id: str) -> ComparedMeasure | None:
    if not (own := side.results.get("measures", {}).get(id)):
        return None
    justified = max(own["justified"][figure] for figure in side.rule.figures)
    return {"cost": own["cost"], "justified": justified, "worthwhile": own["worthwhile"], "verdict": own["verdict"]}
