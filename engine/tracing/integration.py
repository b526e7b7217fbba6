"""From a result's cuts to its fuzzy value."""

from engine.study.schema import Method
from engine.tracing.arithmetic import Step, number, total, worked, written
from engine.tracing.model import Figures


def levels_shown(method: Method, chosen: int) -> dict[int, str]:
    """The support, the core, and the level that the reader chose, each with its title."""
    last = method.alpha_levels - 1
    titles = {
        chosen: f"The cut at α = {written(chosen / last)}",
        0: "The support: all that is possible, at α = 0",
        last: "The core: what is most possible, at α = 1",
    }
    return dict(sorted(titles.items()))


def integration_step(figures: Figures, method: Method) -> Step:
    fuzzy, last = figures["fuzzy"], method.alpha_levels - 1
    lines = []
    for column, side in enumerate(("lower", "upper"), start=1):
        ends = [cut[column] for cut in fuzzy["cuts"]]
        outer = number(ends[0]) + ends[-1]
        if method.integration == "simpson":
            formula = f"(first + last + 4 × Σ odd levels + 2 × Σ even levels between) / (3 × {last})"
            term = (outer + number(4) * total(ends[1:-1:2]) + number(2) * total(ends[2:-1:2])) / (3 * last)
        else:
            formula = f"(first + last + 2 × Σ levels between) / (2 × {last})"
            term = (outer + number(2) * total(ends[1:-1])) / (2 * last)
        lines.append(worked(f"Integral of the {side} ends", formula, term, fuzzy[f"{side}_integral"]))
    mean = (number(fuzzy["lower_integral"]) + fuzzy["upper_integral"]) / 2
    rule = "Simpson's rule" if method.integration == "simpson" else "the trapezoid rule"
    note = f"Each end of the {last + 1} cuts is averaged over α by {rule}. The levels count from 0."
    return Step("fuzzy", "The fuzzy value", note, [*lines, worked("Fuzzy value", "their mean", mean, fuzzy["value"])])
