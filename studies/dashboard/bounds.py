"""Results too large to solve exactly, of which only bounds are known."""

import math

from engine.notation import rounded_outwards, unbroken_figure
from presentation.analysis import Result


def is_bounded(result: Result) -> bool:
    return "point_bounds" in result


def is_wider_than_its_bounds(result: Result) -> bool:
    """Whether fuzzy events widen it. Its range has a width even without them."""
    ends = zip(result["fuzzy"]["support"], result["point_bounds"], strict=True)
    return not all(math.isclose(end, bound, rel_tol=1e-9) for end, bound in ends)


def outwards(ends: list[float]) -> list[str]:
    """Three figures each, rounded so that they still enclose what they did.

    >>> [end.replace("\\xa0", " ") for end in outwards([1.2399e-5, 0.04001]) + outwards([0.1, 0.3])]
    ['1.23 × 10⁻⁵', '0.0401', '0.100', '0.300']
    """
    return [unbroken_figure(end) for end in rounded_outwards(ends)]


def in_words(result: Result) -> dict[str, list[str]] | None:
    if not is_bounded(result):
        return None
    return {"point": outwards(result["point_bounds"]), "support": outwards(result["fuzzy"]["support"])}
