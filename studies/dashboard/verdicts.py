"""The verdicts of a run, in words."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from engine.notation import figure, unbroken_figure
from engine.study.criteria import VERDICTS, Limits, result_verdict, verdict_of
from engine.study.parts import Element
from presentation.analysis import Analysis, Result
from studies.dashboard import bounds, charts

_MOST_EXPLAINED = 12
_FIGURES = {"point": "point", "fuzzy": "fuzzy value"}


@dataclass(frozen=True)
class Judgement:
    element: Element
    verdict: str
    reason: str
    crossing: str  # what the fuzzy range reaches across, if anything
    is_exact: bool = True


def worse(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=VERDICTS.index)


def limit_verdict(result: Result) -> str | None:
    """The worse of the point's verdict and the fuzzy value's."""
    return worse(result["verdict"][key] for key in _FIGURES) if "verdict" in result else None


def verdict_at_worst(result: Result) -> str | None:
    """A result's verdict if the top of its range counted too."""
    return result_verdict(result, (*_FIGURES, "worst"))


def worse_over_time(analysis: Analysis, name: str) -> str | None:
    """The verdict that a result comes to in the timeline, where that is worse than its own."""
    own = limit_verdict(analysis.by_id[name])
    crossings = analysis.results.get("timeline", {}).get("crossings", {}).get(name, {})
    crossed = [limit for limit, time in crossings.items() if time is not None]
    if not own or not crossed:
        return None
    # Above the acceptable limit, a result is tolerable only if there is a tolerable limit that it stays within.
    reached = "tolerable" if crossed == ["acceptable"] and "tolerable" in crossings else "intolerable"
    return reached if worse([own, reached]) != own else None


def limits_of(element: Element) -> dict[str, float]:
    limits = getattr(element, "limits", None) or Limits()
    return {name: limit for name, limit in limits if limit is not None}


def limits_passed(verdict: str, limits: dict[str, float]) -> list[str]:
    """The names of those that a result with this verdict is above."""
    return [name for name in limits if VERDICTS.index(name) < VERDICTS.index(verdict)]


def leading_cell(result: Result) -> str:
    """Which figure places an outcome on the matrix: that with the worse verdict, or else the greater."""
    values = _values(result)
    return max(values, key=lambda key: (VERDICTS.index(result["risk"][key]["verdict"]), values[key]))


def _values(result: Result) -> dict[str, float]:
    return {"point": result["point"], "fuzzy": result["fuzzy"]["value"]}


def _unit(result: Result) -> str:
    return f" {result['unit']}" if result.get("unit") else ""


def limit_in_words(name: str, limit: float) -> str:
    """With every digit that was typed."""
    return f"the {name} limit of {unbroken_figure(limit) if float(f'{limit:.3g}') == limit else f'{limit:.12g}'}"


def _standing(value: float, verdict: str, limits: dict[str, float]) -> str:
    passed = limits_passed(verdict, limits)
    places = [f"within {limit_in_words(verdict, limits[verdict])}"] if verdict in limits else []
    if passed:
        limit = limits[passed[-1]]
        above = "just above" if figure(value) == figure(limit) else "above"
        places.insert(0, f"{above} {limit_in_words(passed[-1], limit)}")
    return " but ".join(places)


def against_limits(element: Element, result: Result) -> Judgement | None:
    verdict = limit_verdict(result)
    if verdict is None:
        return None
    limits, (low, high), is_exact = limits_of(element), result["fuzzy"]["support"], not bounds.is_bounded(result)
    reason = (_by_figures if is_exact else _by_bounds)(result, verdict, limits)
    crossed = [limit_in_words(name, limit) for name, limit in limits.items() if _lies_across(low, high, limit)]
    subject = "fuzzy range" if result["fuzzy"]["exact"] else "fuzzy range, given by outer bounds,"
    crossing = (
        f"Its {subject} reaches across {' and '.join(crossed)}: "
        f"at worst it is {unbroken_figure(high)}, which is {result['verdict']['worst']}."
    )
    return Judgement(element, verdict, reason, crossing if crossed and charts.is_fuzzy(result) else "", is_exact)


def _by_figures(result: Result, verdict: str, limits: dict[str, float]) -> str:
    values = _values(result)
    other, leading = sorted(values, key=values.__getitem__)
    subject = _FIGURES[leading] if charts.is_fuzzy(result) else "value"
    standing = _standing(values[leading], verdict, limits)
    reason = f"Its {subject}, {unbroken_figure(values[leading])}{_unit(result)}, is {standing}."
    if result["verdict"][other] != verdict:
        reason += f" Its {_FIGURES[other]}, {unbroken_figure(values[other])}, would be {result['verdict'][other]}."
    return reason


def _by_bounds(result: Result, verdict: str, limits: dict[str, float]) -> str:
    leading = "point" if result["verdict"]["point"] == verdict else "fuzzy"
    reason = f"{_goes_by_bound(result, leading)}, which is {_standing(_values(result)[leading], verdict, limits)}."
    at_best = verdict_of(result["point_bounds"][0], Limits(**limits))
    return reason + (f" The lower bound would be {at_best}." if at_best != verdict else "")


def _goes_by_bound(result: Result, leading: str) -> str:
    low, high = bounds.outwards(result["point_bounds"])
    subject = "point" if charts.is_fuzzy(result) else "value"
    bound = "the upper bound"
    if leading == "fuzzy":
        bound += f" of its fuzzy value, {unbroken_figure(result['fuzzy']['value'])}"
    return f"Its {subject} lies between {low} and {high}{_unit(result)}. The verdict goes by {bound}"


def _lies_across(low: float, high: float, limit: float) -> bool:
    alone = Limits(acceptable=limit)
    return verdict_of(low, alone) != verdict_of(high, alone)


def on_matrix(analysis: Analysis, name: str) -> Judgement:
    result, matrix = analysis.by_id[name], analysis.file.matrix
    risk, leading = result["risk"], leading_cell(result)
    bands = {band.id: band.name for band in matrix.likelihoods}
    severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
    value = f"{unbroken_figure(_values(result)[leading])}{_unit(result)}"
    band, is_exact = bands[risk[leading]["likelihood"]], not bounds.is_bounded(result)
    reason = f"On the risk matrix, its severity is “{severity}”"
    if is_exact:
        reason += f", and its {_FIGURES[leading]}, {value}, is “{band}”."
    else:
        reason += f". {_goes_by_bound(result, leading)}, which is “{band}”."
    verdict, worst = risk[leading]["verdict"], risk["worst"]
    crossing = f"Its fuzzy range reaches up to “{bands[worst['likelihood']]}”, which is {worst['verdict']}."
    element = analysis.file.elements[name]
    return Judgement(element, verdict, reason, crossing if worst["verdict"] != verdict else "", is_exact)


def summary(analysis: Analysis) -> dict[str, Any] | None:
    """Every result that is judged, the worst first, whether or not it is in the study's focus."""
    by_id, elements, focus = analysis.by_id, analysis.file.elements, set(analysis.file.focus_ids)
    limited = {name: verdict for name, result in by_id.items() if (verdict := limit_verdict(result))}
    placed = {name: one["risk"][leading_cell(one)]["verdict"] for name, one in by_id.items() if "risk" in one}
    if not limited and not placed:
        return None
    overall = worse([*limited.values(), *placed.values()])
    # The matrix has its own section. Its outcomes are told here if they are intolerable, or alone set the verdict.
    told = overall if overall == "intolerable" or overall not in ("acceptable", *limited.values()) else None
    entries = [(name, verdict, False) for name, verdict in limited.items()]
    entries += [(name, verdict, True) for name, verdict in placed.items() if verdict == told]
    entries.sort(key=lambda entry: (-VERDICTS.index(entry[1]), entry[2], entry[0] not in focus))
    rest = entries[_MOST_EXPLAINED:]
    in_time = worse([overall, *filter(None, (worse_over_time(analysis, name) for name in limited))])
    return {
        "verdict": in_time,
        "without_time": overall if overall != in_time else "",
        "bounded": sum(bounds.is_bounded(by_id[name]) for name in {*limited, *placed}),
        "by_limits": _tally(limited.values()),
        "by_matrix": _tally(placed.values()),
        "judgements": [
            on_matrix(analysis, name) if is_placed else against_limits(elements[name], by_id[name])
            for name, _, is_placed in entries[:_MOST_EXPLAINED]
        ],
        "also_intolerable": list(dict.fromkeys(elements[name].name for name, one, _ in rest if one == "intolerable")),
        "hidden": sum(verdict != "intolerable" for _, verdict, _ in rest),
    }


def _tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in reversed(VERDICTS) if counts[verdict])
