"""Common-cause groups: how each one's value is shared among its parts."""

import math
from collections import defaultdict
from dataclasses import dataclass

from engine.study.common_causes import CausePart
from engine.study.schema import CommonCause
from presentation.analysis import Analysis, Result
from studies.dashboard.charts import is_fuzzy
from studies.dashboard.sections import Section
from studies.editing.causes import MODEL_NAMES

_MOST_GROUPS = 30
_MOST_MEMBERS = 8
_MOST_PARTS = 40


@dataclass(frozen=True)
class Model:
    name: str
    meaning: str
    formula: str


_MODELS = {
    "beta": Model(
        MODEL_NAMES["beta"],
        "β is the share of a member's failures in which every member fails.",
        "x(1) = 1 − β, and x(m) = β",
    ),
    "mgl": Model(
        MODEL_NAMES["mgl"],
        "f(k) is the chance that a cause which fails k − 1 or more members fails k or more. f(m + 1) is 0.",
        "x(k) = f(2) × … × f(k) × (1 − f(k + 1)) / C(m − 1, k − 1)",
    ),
    "alpha": Model(
        MODEL_NAMES["alpha"],
        "α(k) is the share of the group's failure events in which exactly k members fail.",
        "x(k) = k × α(k) / (C(m − 1, k − 1) × Σ i × α(i))",
    ),
}


def groups(analysis: Analysis) -> Section | None:
    """For the dashboard: a row for each group."""
    causes = analysis.file.common_causes
    if not causes:
        return None
    rows = [
        _about(analysis, cause)
        | {"members": [analysis.element(name) for name in cause.members[:_MOST_MEMBERS]]}
        | {"more": len(cause.members[_MOST_MEMBERS:])}
        | {"all_together": _results(analysis, cause)[CausePart(cause.id, cause.members, 0).name]["point"]}
        for cause in causes[:_MOST_GROUPS]
    ]
    return {"rows": rows, "hidden": len(causes) - len(rows)}


def explanation(analysis: Analysis, cause: CommonCause, chosen: str = "") -> Section:
    """From Q to the value of each part, and most fully to that of the `chosen` one."""
    by_size: dict[int, list[Result]] = defaultdict(list)
    for result in _results(analysis, cause).values():
        by_size[len(result["members"])].append(result)
    sizes: list[Section] = [
        parts[0] | {"size": size, "count": len(parts), "worked": _worked(cause, size)}
        for size, parts in by_size.items()
    ]
    shown = _about(analysis, cause) | {
        "members": [analysis.element(name) for name in cause.members],
        "factors": _factors(cause),
        "sizes": sizes,
        "is_fuzzy": any(map(is_fuzzy, sizes)),
    }
    if not chosen:
        return shown
    members = analysis.parts[chosen].members
    failed = [analysis.element(name) for name in members]
    own = next(one for one in sizes if one["size"] == len(members))
    return shown | {"chosen": own | {"element": analysis.element(chosen), "failed": failed}}


def membership(analysis: Analysis, event_id: str) -> Section | None:
    """For an event's page: the parts that fail it."""
    cause = analysis.file.cause_of.get(event_id)
    if cause is None:
        return None
    holding = [(name, one) for name, one in _results(analysis, cause).items() if event_id in one["members"]]
    rows = [one | {"element": analysis.element(name)} for name, one in holding[:_MOST_PARTS]]
    return {"cause": cause, "rows": rows, "hidden": len(holding) - len(rows)}


def _results(analysis: Analysis, cause: CommonCause) -> dict[str, Result]:
    parts: dict[str, Result] = analysis.results["common_causes"][cause.id]["parts"]
    return parts


def _about(analysis: Analysis, cause: CommonCause) -> Section:
    return {"cause": cause, "model": _MODELS[cause.model], "q": analysis.by_id[cause.members[0]]["point"]}


def _factors(cause: CommonCause) -> list[str]:
    if cause.model == "beta":
        return [f"β = {cause.factors[0]:.12g}"]
    letter, first = ("f", 2) if cause.model == "mgl" else ("α", 1)
    return [f"{letter}({size}) = {factor:.12g}" for size, factor in enumerate(cause.factors, first)]


def _worked(cause: CommonCause, size: int) -> str:
    """The formula of x(k) with the group's numbers in it.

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
