"""How much of each headline figure's move each change explains."""

import math
from collections.abc import Callable, Sequence

from engine.analysis.comparing.bundling import Bundle, grouped, linked, standing_alone
from engine.analysis.comparing.changes import Change, Document, Flat
from engine.analysis.comparing.moves import FIGURES, Analysed, name_in
from engine.analysis.comparing.trials import Trial, Trials

MOST_PARTS = 24
_WORK = 2**32
_ROUNDING = 1e-12


def attributed(
    before: Analysed,
    after: Analysed,
    flats: tuple[Flat, Flat],
    changes: Sequence[Change],
    ids: Sequence[str],
    on_stage: Callable[[str], None],
) -> tuple[list[Bundle], list[Document]]:
    """The bundles that were tried, and what each does to each result. Raises StudyError or TooLargeError."""
    trials, bundles = Trials(*flats, ids), linked([change for change in changes if not change.is_inert])
    on_stage("Recomputing the two runs")
    start = trials.with_changes([])
    end = trials.with_changes(bundles) if bundles else start
    most = max(1, min(MOST_PARTS, _WORK // max(start.work, end.work)))
    on_stage("Finding the changes that need each other")
    bundles = grouped(bundles, most, lambda bundle: max(_size(change, before, after, ids) for change in bundle.changes))
    trials.allow_checks(len(bundles))
    bundles = standing_alone(bundles, trials.is_valid)
    tried = []
    for number, bundle in enumerate(bundles, 1):
        on_stage(f"Trying change {number} of {len(bundles)}")
        tried.append(trials.with_changes([bundle]) if len(bundles) > 1 else end)
    attributions = []
    for id in ids:
        old, new = before.figures(id), after.figures(id)
        assert old and new
        split = {figure: _split(id, figure, (old[figure], new[figure]), start, end, tried) for figure in FIGURES}
        attributions.append({"id": id, "name": name_in(before, after, id), "unit": new["unit"], **split})
    return bundles, attributions


def _split(id: str, figure: str, stored: tuple[float, float], start: Trial, end: Trial, tried: list[Trial]) -> Document:
    first, last = start.figures[id][figure], end.figures[id][figure]
    effects = [_difference(trial.figures[id][figure], first) for trial in tried]
    # Where another version of the engine stored a run, this one may make something else of the same file.
    engine = _difference(first, stored[0]) + _difference(stored[1], last)
    move = stored[1] - stored[0]
    interaction = math.fsum([move, -engine, *(-effect for effect in effects)])
    return {
        "before": stored[0],
        "after": stored[1],
        "move": move,
        "effects": effects,
        "engine": engine,
        "interaction": interaction,
    }


def _difference(new: float, old: float) -> float:
    return 0.0 if math.isclose(new, old, rel_tol=_ROUNDING) else new - old


def _size(change: Change, before: Analysed, after: Analysed, ids: Sequence[str]) -> float:
    """A guess at the share by which it moves a result, from what the runs stored. It only decides what is grouped."""
    section, id = change.place
    if section in ("method", "study", "experts"):
        return math.inf
    if id not in before.by_id or id not in after.by_id:
        return 0.0 if section in ("events", "gates") else math.inf
    old, new = before.by_id[id][1]["point"], after.by_id[id][1]["point"]
    own = abs(new - old) / (max(new, old) or 1)
    if section not in ("events", "answers") or id in ids or id in before.study.cause_of:
        return float(own)
    results = [before.by_id[result][1] for result in ids]
    slopes = (abs(one.get("importance", {}).get(id, {}).get("birnbaum") or 0) / (one["point"] or 1) for one in results)
    return float(max(slopes) * abs(new - old))
