"""What a run made of its scenarios: before and after, and the causes by their variation."""

from collections.abc import Mapping
from typing import Any

from engine.evaluation.ranking import ranks
from engine.notation import figure
from engine.study.schema import Event, Scenario
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal
from presentation.analysis import Analysis
from studies.dashboard import charts
from studies.dashboard.clock import clock_of
from studies.dashboard.profiles import risk_profile
from studies.dashboard.sections import Section, leading_ids
from studies.dashboard.verdicts import limits_of, worse

_MOST_ROWS = 40
_MOST_CAUSES = 25
_MOST_SUMMED_UP = 8
# Less than this is rounding: the scenario says nothing of such an event.
_UNMOVED = 1e-9


def premises(file: StudyFile, scenario: Scenario) -> list[Section]:
    """What a scenario supposes, a line each. In a draft it may name what does not exist."""
    clock = clock_of(file)

    def name_of(name: str) -> str:
        return file.elements[name].name if name in file.elements else name

    def observed(step: str, when: str = "") -> Section:
        name, negated = split_literal(step)
        return {"name": name_of(name), "state": f"{'did not occur' if negated else 'occurred'}{when}"}

    def changed(name: str, value: float) -> Section:
        event = file.elements.get(name)
        unit = f" {event.unit}" if isinstance(event, Event) and event.unit else ""
        return {"name": name_of(name), "state": f"set to {value:.12g}{unit}".replace("e-0", "e-")}

    return [
        *(observed(step) for step in scenario.observed),
        *(
            observed(step, f" at {clock.said(one.at) if clock else one.at}")
            for one in scenario.observed_at
            for step in one.observed
        ),
        *(changed(name, value) for name, value in scenario.set.items()),
    ]


def analysed(analysis: Analysis, scenario_id: str) -> Scenario | None:
    """The scenario as the run had it."""
    has_results = scenario_id in analysis.results.get("scenarios", ())
    return next((one for one in analysis.file.scenarios if one.id == scenario_id and has_results), None)


def scenario_results(analysis: Analysis, scenario: Scenario, chosen_profile: str) -> Section:
    result = analysis.results["scenarios"][scenario.id]
    shown = {
        "premises": premises(analysis.file, scenario),
        "has_evidence": bool(scenario.observed or scenario.observed_at),
        "has_changes": bool(scenario.set),
        "evidence_probability": result["evidence_probability"],
    }
    if "timeline" in result:
        return shown | {"profile": risk_profile(analysis, chosen_profile, scenario)}
    return shown | {
        "verdicts": _overall(analysis, result),
        "comparison": _comparison(analysis, result),
        "causes": _causes(analysis, scenario, result),
    }


def summaries(analysis: Analysis) -> Section | None:
    """For the dashboard: each scenario with the result that it moves furthest."""
    scenarios = [one for one in analysis.file.scenarios if one.id in analysis.results.get("scenarios", ())]
    if not scenarios:
        return None
    rows = [_summary(analysis, scenario) for scenario in scenarios[:_MOST_SUMMED_UP]]
    return {"rows": rows, "hidden": len(scenarios) - len(rows)}


def _summary(analysis: Analysis, scenario: Scenario) -> Section:
    result = analysis.results["scenarios"][scenario.id]
    shown = {
        "scenario": scenario,
        "evidence_probability": result["evidence_probability"] if scenario.observed or scenario.observed_at else None,
    }
    # That something observed is then certain is no news.
    steps = (*scenario.observed, *(step for one in scenario.observed_at for step in one.observed))
    given = {split_literal(step)[0] for step in steps}
    names = leading_ids(analysis) or list(analysis.by_id)
    name = next((name for name in names if name not in given), names[0])
    if "timeline" not in result:
        return shown | {"result": _compared(analysis, name, result), "verdicts": _overall(analysis, result)}
    before, after = (max(one["values"][name]) for one in (analysis.results["timeline"], result["timeline"]))
    return shown | {"result": _change(analysis, name, before, after), "is_timed": True}


def _change(analysis: Analysis, name: str, before: float, after: float) -> Section:
    return {
        "element": analysis.file.elements[name],
        "unit": analysis.by_id[name].get("unit"),
        "before": before,
        "after": after,
        "change": change_in_words(before, after),
    }


def change_in_words(before: float, after: float) -> str:
    """
    >>> [change_in_words(0.01, after) for after in (0.01, 0.0125, 0.004, 0.5, 1e-5, 0)]
    ['no change', '+25%', '−60%', '× 50', '÷ 1,000', 'to 0']
    """
    if abs(after - before) <= _UNMOVED * before:
        return "no change"
    if min(before, after) <= charts.LEAST_DRAWN:
        return "from 0" if after > before else "to 0"
    ratio = after / before
    if 0.1 < ratio < 2:
        percent = 100 * abs(ratio - 1)
        return "under 0.1%" if percent < 0.1 else f"{'+' if ratio > 1 else '−'}{percent:.{int(percent < 10)}f}%"
    times = float(f"{max(ratio, 1 / ratio):.3g}")
    return f"{'×' if ratio > 1 else '÷'} {f'{times:,g}' if times < 1e5 else figure(times)}"


def _compared(analysis: Analysis, name: str, result: Mapping[str, Any]) -> Section:
    own = analysis.by_id[name]
    return _change(analysis, name, own["point"], result["values"][name]) | {
        "verdict_before": own.get("verdict", {}).get("point"),
        "verdict_after": result.get("verdicts", {}).get(name),
    }


def _overall(analysis: Analysis, result: Mapping[str, Any]) -> Section | None:
    after = result.get("verdicts")
    if not after:
        return None
    before = worse(analysis.by_id[name]["verdict"]["point"] for name in after)
    return {"before": before, "after": worse(after.values())}


def _comparison(analysis: Analysis, result: Mapping[str, Any]) -> Section | None:
    compared = [_compared(analysis, name, result) for name in leading_ids(analysis) if name in result["values"]]
    if not compared:
        return None
    compared.sort(key=lambda one: one["verdict_before"] == one["verdict_after"])
    rows = compared[:_MOST_ROWS]
    limits = [limits_of(one["element"]) for one in rows]
    axis = charts.axis_over(
        [*(one[key] for one in rows for key in ("before", "after")), *(x for own in limits for x in own.values())]
    )
    for one, own in zip(rows, limits, strict=True):
        one["mark"] = {key: axis.at(one[key]) for key in ("before", "after")}
        one["limits"] = axis.limits_at(own)
    return {
        "axis": axis,
        "rows": rows,
        "limits": sorted({name for one in rows for name in one["limits"]}),
        "has_zero": axis.is_log and any(0 in (one["before"], one["after"]) for one in rows),
        "hidden": len(compared) - len(rows),
    }


def _causes(analysis: Analysis, scenario: Scenario, result: Mapping[str, Any]) -> Section:
    variation = result["variation"]
    moved = {name: value for name, value in variation.items() if value is not None and abs(value) > _UNMOVED}
    rank_of = dict(zip(moved, ranks(list(moved.values())), strict=True))
    ranked = sorted(moved, key=rank_of.__getitem__)[:_MOST_CAUSES]
    # An event whose point is 0 has no variation, and yet a scenario may set it.
    from_zero = [name for name, value in variation.items() if value is None and result["values"][name]]
    names = [*ranked, *from_zero][:_MOST_CAUSES]
    given = {split_literal(step)[0]: "Observed" for step in scenario.observed}
    given |= dict.fromkeys(scenario.set, "Set by the scenario")
    rows = [
        _compared(analysis, name, result)
        | {
            "rank": rank_of.get(name),
            "variation": variation[name],
            "length": length,
            "is_negative": moved.get(name, 0) < 0,
            "given": given.get(name),
        }
        for name, length in zip(names, charts.bar_lengths([variation[name] for name in names]), strict=True)
    ]
    return {
        "rows": rows,
        "hidden": len(moved) + len(from_zero) - len(rows),
        "unmoved": len(variation) - len(moved) - len(from_zero),
        "any_negative": any(one["is_negative"] for one in rows),
    }
