"""What a study says of decisions, for which other tools' formats have no place."""

from engine.study.problems import listed
from engine.study.schema import Study


def decisions_in(study: Study) -> dict[str, object]:
    """Name each such thing, with something that is true if the study has it."""
    candidates = listed((id for id in study.elements if id in study.candidates), most=5)
    return {
        "the worth and the limits of losses": study.loss_units,
        "measures"
        + f" (their candidates, {candidates}, are written, and no result of today uses them)"
        * bool(candidates): study.measures,
        "the appraisal": study.appraisal,
        "recommendations": study.recommendations,
        "owners": any(one.owner for one in study.events) or any(one.owner for one in study.gates),
    }
