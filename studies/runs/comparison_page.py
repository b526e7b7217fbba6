"""A comparison's document, chosen from and worded for its page."""

import math
from collections.abc import Mapping

from engine.analysis.comparing.moves import ROUNDING
from engine.results import Figure
from engine.results.comparison import ComparisonDocument, ImportanceMoves, VerdictMove, WeightMove
from engine.study.problems import listed
from presentation.sections.drivers import MEASURES
from presentation.words import DECIDING_NAMES, capitalised
from studies.runs import comparison_moves as moves
from studies.runs.comparison_changes import change_sections
from studies.runs.comparison_names import NamedRun, Names
from studies.runs.comparison_waterfall import waterfall

_FIGURES: dict[Figure, str] = {"point": "Point", "fuzzy": "Fuzzy value"}
_MOST_VERDICTS = 12
_MOST_NAMED = 3
_REASONS = {
    "figures": "its figures moved",
    "timeline": "its peak in the timeline moved",
    "judge_by": "the deciding figure changed",
    "limits": "its limits changed",
    "severity": "its severity changed",
    "matrix": "the risk matrix changed",
    "unit": "its unit changed",
    "correction": "the earlier release missed its unit on the risk matrix",
    "added": "it is new",
    "deleted": "it was deleted",
}
_OF_THE_RULE = {"judge_by", "limits", "severity", "matrix", "correction"}


def comparison_page(document: ComparisonDocument, query: Mapping[str, object], names: Names) -> dict[str, object]:
    """Make the page's context, for the result, the figure and the measure that its query chooses."""
    which = next(key for wanted in (query.get("figure"), document["headline"]) for key in _FIGURES if key == wanted)
    results = {result["id"]: result for result in document["results"]}
    ids = [one["id"] for one in document["attributions"]]
    ids += [one["result"] for one in document["importance"]] + [one["result"] for one in document["sequences"]]
    headlines = [results[id] for id in dict.fromkeys(ids)]
    chosen = next((one for one in headlines if one["id"] == query.get("result")), headlines[0] if headlines else None)
    split = next((one[which] for one in document["attributions"] if chosen and one["id"] == chosen["id"]), None)
    sequences = next((one for one in document["sequences"] if chosen and one["result"] == chosen["id"]), None)
    return {
        "verdicts": _verdicts(document, names),
        "earlier": [run.number for run in (names.before, names.after) if run.analysis.is_earlier],
        "figures": _FIGURES,
        "figure": which,
        "figure_name": _FIGURES[which].lower(),
        "headlines": [(one["id"], names.of(one["id"])) for one in headlines],
        "chosen": chosen and moves.result_row(chosen, which, names),
        "waterfall": split and waterfall(document, split),
        "changes": list(change_sections(document["changes"], names)),
        "results": [one for one in moves.result_sections(document["results"], which, names) if one["rows"]],
        "losses": moves.loss_rows(document["losses"], which, names),
        "choice": (choice := document.get("choice")) and moves.choice_card(choice),
        "scenarios": moves.scenario_cards(document["scenarios"], which, names),
        "timeline": document["timeline"] and moves.timeline_rows(document["timeline"], names),
        "sequences": sequences and moves.sequence_rows(sequences, names),
        "importance": chosen and _importance(document, chosen["id"], query.get("measure"), names),
        "weights": [] if document["pooled"] else _weights(document["weights"], names),
    }


def _verdicts(document: ComparisonDocument, names: Names) -> dict[str, object] | None:
    """Give the study's verdict in each run, and each result's that moved. None if neither run judges anything."""
    verdict, runs = document["verdict"], (names.before, names.after)
    if not any(run.analysis.results["judged"] or not run.analysis.results["verdict"]["complete"] for run in runs):
        return None
    factors = {one["id"]: one["factor"] for one in document["results"]}
    unmoved = {id for id, own in factors.items() if all(_is_same(one, 1) for one in (own["point"], own["fuzzy"]))}
    rows = [
        {**one, "name": names.of(one["id"]), "why": _why(one, has_moved=one["id"] not in unmoved)}
        | {"unjudged": [run.why_unjudged(one["id"]) or "No verdict" for run in runs]}
        for one in verdict["moves"][:_MOST_VERDICTS]
    ]
    old, new = (DECIDING_NAMES[run.file.method.judge_by] for run in runs)
    return {
        "before": verdict["before"],
        "after": verdict["after"],
        "has_moved": verdict["before"] != verdict["after"],
        "rule": f"Both runs are judged by {new}."
        if old == new
        else f"Run {names.before.number} is judged by {old}, and run {names.after.number} by {new}.",
        "gaps": [gap for run in runs if (gap := _left_out(run))],
        "rows": rows,
        "more": len(verdict["moves"]) - len(rows),
    }


def _why(move: VerdictMove, *, has_moved: bool) -> str:
    reasons = listed(_REASONS[one] for one in move["reasons"])
    if not reasons:
        return ""
    is_only_the_rule = not has_moved and _OF_THE_RULE.issuperset(move["reasons"])
    return f"{capitalised(reasons)}." + " Its figures did not move." * is_only_the_rule


def _left_out(run: NamedRun) -> str:
    """Say why a run is not fully judged, if it is not."""
    file, results = run.file, run.analysis.results["outcomes"]
    unplaced = [f"“{one.name}”" for one in file.outcomes if one.severity and "risk" not in results[one.id]]
    trees = [f"“{file.elements[id].name}”" for id in file.missing_branches]
    gaps = [f"the risk matrix has no place for {listed(unplaced, most=_MOST_NAMED)}"] * bool(unplaced)
    gaps += [f"some branches of {listed(trees, most=_MOST_NAMED)} have no outcome"] * bool(trees)
    return f"In run {run.number}, {', and '.join(gaps)}." if gaps else ""


def _is_same(old: float | None, new: float | None) -> bool:
    return old == new if old is None or new is None else math.isclose(old, new, rel_tol=ROUNDING)


def _weights(weights: list[WeightMove], names: Names) -> list[WeightMove]:
    if all(_is_same(one["before"], one["after"]) for one in weights):
        return []
    return [one | {"expert": names.expert(one["expert"])} for one in weights]


def _importance(document: ComparisonDocument, result: str, wanted: object, names: Names) -> dict[str, object] | None:
    tables: dict[str, ImportanceMoves] = {
        one["measure"]: one for one in document["importance"] if one["result"] == result
    }
    measures = [measure for measure in MEASURES if measure.key in tables]
    if not measures:
        return None
    measure = next((one for one in measures if one.key == wanted), measures[0])
    rows = [
        {**event, "name": names.of(event["id"]), "move": moves.rank_move(event["before"], event["after"])}
        for event in tables[measure.key]["events"]
    ]
    more, has_ranks = tables[measure.key]["left_out"], any(row["move"] for row in rows)
    return {"measures": measures, "measure": measure, "rows": rows, "more": more, "has_ranks": has_ranks}
