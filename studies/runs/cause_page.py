"""How a common-cause group's value is shared among its parts, for the pages of a group, a part and a member."""

import math
from typing import Any

from engine.study.schema import CommonCause
from presentation.analysis import Analysis
from presentation.charts.marks import is_fuzzy
from presentation.sections.common_causes import MODELS, factors_in_words, member_point, parts_by_size, parts_of_group

_MOST_PARTS = 40


def explanation(analysis: Analysis, cause: CommonCause, chosen: str = "") -> dict[str, Any]:
    """Lead from Q to the value of each part, and most fully to that of the `chosen` one."""
    parts = parts_of_group(analysis, cause)
    sizes = {
        size: {**parts[ids[0]], "size": size, "count": len(ids), "worked": _worked(cause, size)}
        for size, ids in parts_by_size(analysis, cause).items()
    }
    shown = {
        "cause": cause,
        "model": MODELS[cause.model],
        "q": member_point(analysis, cause),
        "members": [analysis.element(name) for name in cause.members],
        "factors": factors_in_words(cause),
        "sizes": list(sizes.values()),
        "is_fuzzy": any(map(is_fuzzy, parts.values())),
    }
    if chosen:
        failed = [analysis.element(name) for name in analysis.parts[chosen].members]
        shown["chosen"] = sizes[len(failed)] | {"element": analysis.element(chosen), "failed": failed}
    return shown


def membership(analysis: Analysis, event_id: str) -> dict[str, Any] | None:
    """List the parts that fail an event, if it is a member of a group."""
    cause = analysis.file.cause_of.get(event_id)
    if cause is None:
        return None
    holding = [(name, one) for name, one in parts_of_group(analysis, cause).items() if event_id in one["members"]]
    rows = [{**one, "element": analysis.element(name)} for name, one in holding[:_MOST_PARTS]]
    return {"cause": cause, "rows": rows, "hidden": len(holding) - len(rows)}


def _worked(cause: CommonCause, size: int) -> str:
    """Write the formula of x(k) with the group's numbers in it.

    >>> _worked(CommonCause(model="mgl", members=("A", "B", "C"), factors=(0.1, 0.3)), 2)
    '0.1 × (1 − 0.3) / 2'
    >>> _worked(CommonCause(model="alpha", members=("A", "B"), factors=(0.95, 0.05)), 2)
    '2 × 0.05 / (1 × (1 × 0.95 + 2 × 0.05))'
    """
    factors, ways = [f"{factor:.12g}" for factor in cause.factors], math.comb(len(cause.members) - 1, size - 1)
    if cause.model == "beta":
        return f"1 − {factors[0]}" if size == 1 else factors[0]
    if cause.model == "mgl":
        product = " × ".join([*factors[: size - 1], *(f"(1 − {beyond})" for beyond in factors[size - 1 : size])])
        return f"{product} / {ways}"
    total = " + ".join(f"{each} × {factor}" for each, factor in enumerate(factors, 1))
    return f"{size} × {factors[size - 1]} / ({ways} × ({total}))"
