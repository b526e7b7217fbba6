"""The scale and the method's choices must fit together."""

from engine.study.findings import Findings
from engine.study.ratings import ABSTAIN
from engine.study.schema import Study
from engine.study.values import folded


def check_scale(study: Study, findings: Findings) -> None:
    if isinstance(study.scale, str):
        return
    owners: dict[str, int] = {}
    for index, term in enumerate(study.scale):
        for key, name in (("id", term.id), ("label", term.label)):
            if name and folded(name) == ABSTAIN:
                findings.add("invalid-value", term, (key,), f": {key} {name} means no rating. Choose another word.")
            elif name and owners.setdefault(folded(name), index) != index:
                other = study.scale[owners[folded(name)]].id
                hint = "Ratings match in any letter case, so give each term its own id and label."
                findings.add("id-twice", term, (key,), f": {key} {name} also names the term {other}. {hint}")


def check_method(study: Study, findings: Findings) -> None:
    method = study.method
    if study.scale == "subsea" and method.conversion != "none":
        predicate = f": conversion {method.conversion} does not suit the subsea scale, whose terms are probabilities."
        findings.add("conflict", method, ("conversion",), f"{predicate} Use none.")
    if method.score == "left-right" and method.score_on == "probability":
        predicate = ": score left-right is for possibilities, but score_on is probability. Change one of the two."
        findings.add("conflict", method, ("score",), predicate)
    if (
        method.integration == "simpson"
        and method.alpha_levels % 2 == 0
        and "integration" not in findings.unread(method)
    ):
        predicate = f": alpha_levels {findings.typed(method, 'alpha_levels')} is even, and simpson needs an odd number."
        findings.add("conflict", method, ("alpha_levels",), f"{predicate} Add one, or use integration: trapezoid.")
