"""What moved in each scenario: its verdict, and a few of its results."""

from engine.analysis.comparing.moves import Analysed, conversion, decided_by, distance, factor_between, name_in
from engine.results import ScenarioResult
from engine.results.comparison import ComparedScenario, Factors, InScenario, ScenarioMove, ScenarioResultMove
from engine.results.rule import JudgedFigure

_MOST_RESULTS = 5


def scenario_moves(before: Analysed, after: Analysed) -> list[ScenarioMove]:
    """List the later run's scenarios, followed by those that only the earlier run has."""
    earlier, later = ({one.id: one.name for one in side.study.scenarios} for side in (before, after))
    moves: list[ScenarioMove] = []
    for id, name in (later | earlier | later).items():
        old, new = (side.results.get("scenarios", {}).get(id) for side in (before, after))
        results = _moved(before, after, old, new)
        moves.append(
            {
                "id": id,
                "name": name,
                "before": _compared(old) if id in earlier else None,
                "after": _compared(new) if id in later else None,
                "results": results[:_MOST_RESULTS],
                "left_out": len(results[_MOST_RESULTS:]),
            }
        )
    return moves


def _compared(scenario: ScenarioResult | None) -> ComparedScenario:
    return {"verdict": scenario["verdict"] if scenario else None}


def _moved(
    before: Analysed, after: Analysed, old: ScenarioResult | None, new: ScenarioResult | None
) -> list[ScenarioResultMove]:
    """List the results whose verdict moved, and then those whose figures did, the furthest first."""
    found: list[tuple[tuple[bool, float], ScenarioResultMove]] = []
    for id in dict.fromkeys([*after.main_ids, *before.main_ids, *after.loss_criteria, *before.loss_criteria]):
        was, now = _in_scenario(before, old, id), _in_scenario(after, new, id)
        point = fuzzy = None
        if was and now:
            scale = conversion(before, after, id) if was["is_peak"] == now["is_peak"] else None
            if id in after.loss_criteria and was["unit"] != now["unit"]:
                scale = None
            point, fuzzy = (factor_between(was[figure], now[figure], scale) for figure in ("point", "fuzzy"))
            size = was["judged"] != now["judged"], distance(point) or (distance(fuzzy) if fuzzy is not None else 0.0)
        elif (only := was or now) and not (old and new):
            usual = (before if was else after).results["judged"].get(id)
            size = only["judged"] not in (usual, None), distance(only["against_study"])
        else:
            continue
        if any(size):
            name, factor = name_in(before, after, id), Factors(point=point, fuzzy=fuzzy)
            found.append((size, {"id": id, "name": name, "before": was, "after": now, "factor": factor}))
    return [move for _, move in sorted(found, key=lambda pair: pair[0], reverse=True)]


def _in_scenario(side: Analysed, scenario: ScenarioResult | None, id: str) -> InScenario | None:
    if scenario and id in side.loss_criteria:
        return _loss_in_scenario(side, scenario, id)
    if not scenario or id not in side.by_id:
        return None
    if "timeline" in scenario and id in scenario["timeline"]["values"]:
        point, usual = (max(one["values"][id]) for one in (scenario["timeline"], side.results["timeline"]))
    elif id in scenario.get("values", ()):
        point, usual = scenario["values"][id], side.by_id[id]["point"]
    else:
        return None
    known: dict[JudgedFigure, float] = {"point": point}
    if fuzzy := scenario.get("fuzzy", {}).get(id):
        known |= {"fuzzy": fuzzy["value"], "worst": fuzzy["support"][1]}
    verdict = scenario["judged"].get(id)
    # Where only points are known, a verdict is given only if the point alone settles it.
    is_by_point = verdict and "fuzzy" not in scenario
    return {
        "point": point,
        "fuzzy": known.get("fuzzy"),
        "unit": side.unit_of(id),
        "is_peak": "timeline" in scenario,
        "judged": verdict,
        "decided_by": ["point"] if is_by_point else decided_by(side.rule, id, verdict, known),
        "against_study": factor_between(usual, point, 1.0),
    }


def _loss_in_scenario(side: Analysed, scenario: ScenarioResult, key: str) -> InScenario | None:
    """Give the point of a total, or of a curve's gravest step, whose loss is then told with its unit."""
    criterion, verdict = side.loss_criteria[key], scenario["judged"].get(key)
    if not (courses := criterion.in_scenario(side.results, scenario, side.rule.figures)):
        return None
    own, course = courses
    others: list[str] = [one for one in side.rule.figures if one != "point"]
    step = f"at {course.loss:.6g} or more" if course.loss else None
    return {
        "point": course.peak.value,
        "fuzzy": None,
        "unit": " ".join(filter(None, [criterion.unit, step])) or None,
        "is_peak": "timeline" in scenario,
        "judged": verdict,
        "decided_by": [] if not verdict else ["point"] if course.peak.verdict == verdict else others or ["timeline"],
        "against_study": factor_between(own.peak.value, course.peak.value, 1.0),
    }
