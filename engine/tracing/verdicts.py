"""The steps from a result to its verdicts, by its limits and on the risk matrix."""

from engine.tracing.arithmetic import Line, Step, written
from engine.tracing.model import Figures, Model, is_fuzzy

_RULE = "The worse of the point's verdict and the fuzzy value's counts."


def _judged(figures: Figures) -> list[tuple[str, str, float]]:
    fuzzy = figures["fuzzy"]
    all_three = [
        ("point", "Point", figures["point"]),
        ("fuzzy", "Fuzzy value", fuzzy["value"]),
        ("worst", "At worst", fuzzy["support"][1]),
    ]
    return all_three if is_fuzzy(figures) else all_three[:1]


def verdict_steps(model: Model, id: str) -> list[Step]:
    figures, steps = model.figures[id], []
    if "verdict" in figures:
        limits = dict(model.study.all_limits)[id]
        bands = ", ".join(f"{name} up to {written(limit, 12)}" for name, limit in limits if limit is not None)
        lines = [Line(name, x, remark=figures["verdict"][key].capitalize()) for key, name, x in _judged(figures)]
        note = f"It is {bands}, and intolerable above. A value at a limit is within it. {_RULE}"
        steps.append(Step("verdict", "The verdict", note, lines))
    if risk := figures.get("risk"):
        matrix = model.study.matrix
        severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
        words = {one.id: f"“{one.name}”, the band from {written(one.from_, 12)}" for one in matrix.likelihoods}
        lines = [
            Line(name, x, remark=f"{words[risk[key]['likelihood']]}: {risk[key]['verdict']}")
            for key, name, x in _judged(figures)
        ]
        note = f"Its severity is “{severity}”. The matrix gives a verdict for that and each band. {_RULE}"
        steps.append(Step("matrix", "On the risk matrix", note, lines))
    return steps
