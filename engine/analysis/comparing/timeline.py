"""What moved in the timeline: each main result's peak and end, and when it first passes each limit."""

import math

from engine.analysis.comparing.moves import ROUNDING, Analysed, conversion, distance, factor_between, name_in
from engine.results.comparison import Course, CourseMove, TimelineMoves, TimeSpan
from engine.study.units import time_factor

_MOST_RESULTS = 24


def timeline_moves(before: Analysed, after: Analysed) -> TimelineMoves | None:
    """Compare the timelines, if either run has one."""
    if "timeline" not in before.results and "timeline" not in after.results:
        return None
    exactly = time_factor(before.study.time_unit, after.study.time_unit)
    in_later_time = float(exactly) if exactly else None
    found: list[tuple[tuple[bool, float], CourseMove]] = []
    for id in dict.fromkeys([*after.main_ids, *before.main_ids]):
        old, new, peak, end = _course(before, id), _course(after, id), None, None
        if old and new:
            scale = conversion(before, after, id)
            peak, end = factor_between(old["peak"], new["peak"], scale), factor_between(old["end"], new["end"], scale)
        crossings = _crossing_moves(old, new, in_later_time)
        size = any(one != "as before" for one in crossings.values()), max(distance(peak), distance(end))
        if (old or new) and any(size):
            move: CourseMove = {
                "id": id,
                "name": name_in(before, after, id),
                "before": old,
                "after": new,
                "factor": {"peak": peak, "end": end},
                "crossings": crossings,
            }
            found.append((size, move))
    found.sort(key=lambda pair: pair[0], reverse=True)
    return {
        "before": _span(before),
        "after": _span(after),
        "results": [move for _, move in found[:_MOST_RESULTS]],
        "left_out": len(found[_MOST_RESULTS:]),
    }


def _span(side: Analysed) -> TimeSpan | None:
    timeline = side.results.get("timeline")
    return {"end": timeline["times"][-1], "time_unit": side.study.time_unit} if timeline else None


def _course(side: Analysed, id: str) -> Course | None:
    timeline = side.results.get("timeline")
    if not timeline or id not in timeline["values"]:
        return None
    values = timeline["values"][id]
    peak = max(values)
    return {
        "peak": peak,
        "peak_at": next(at for at, one in zip(timeline["times"], values, strict=True) if one >= peak * (1 - ROUNDING)),
        "end": values[-1],
        "unit": side.unit_of(id),
        "crossings": timeline["crossings"].get(id, {}),
    }


def _crossing_moves(old: Course | None, new: Course | None, scale: float | None) -> dict[str, str | None]:
    """Tell for each limit whether it is passed sooner or later. Never counts as later than any time."""
    was, now = (one["crossings"] if one else {} for one in (old, new))
    moves: dict[str, str | None] = dict.fromkeys(was | now)
    if scale is None:
        return moves
    for limit in was.keys() & now.keys():
        first, second = (math.inf if time is None else time for time in (was[limit], now[limit]))
        first *= scale
        is_same = math.isclose(first, second, rel_tol=ROUNDING)
        moves[limit] = "as before" if is_same else "sooner" if second < first else "later"
    return moves
