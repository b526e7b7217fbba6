"""Stored bounds of a result that was too large to solve, where this version finds others.

Bounds that enclose what this version finds are still a difference, since any that are wide enough would.
"""

from collections.abc import Iterator
from typing import Any

from engine.study.criteria import VERDICTS
from engine.verifying.comparing import TOLERANCE, Findings, Place, Results, agree, compare, is_number
from engine.verifying.looking import at, rows_at, table_at

LIMIT_WARNINGS = {
    *("bounds-only", "importance-skipped", "cut-sets-skipped", "fwi-skipped"),
    *("variations-skipped", "leverage-skipped", "history-skipped"),
}


def follow_bounds(stored: Results, computed: Results, findings: Findings) -> bool:
    """Name such bounds as one difference, in place of one for each figure. Returns whether there were any."""
    if not any(one.get("code") == "bounds-only" for one in rows_at(stored, "warnings")):
        return False
    has_others = False
    for place in _places(computed):
        old, new = table_at(stored, *place), at(computed, *place)
        if "point_bounds" not in old or _are_the_same(old, new) or not _encloses(old, new):
            continue
        has_others = True
        findings.differ(place, "the stored bounds enclose what this version finds, but it does not give them")
        new |= {key: old[key] for key in ("point", "point_bounds", "fuzzy")}
        for key in ("verdict", "risk"):
            if key in new and _is_no_kinder(old.get(key), new[key]):
                new[key] = old[key]
        new |= {
            key: empty for key, empty in (("importance", {}), ("cut_sets", None)) if key in new and not old.get(key)
        }
        if len(place) == 2 and place[1] not in table_at(stored, "monte_carlo", "results"):
            table_at(computed, "monte_carlo", "results").pop(str(place[1]), None)
    return has_others


def _are_the_same(old: Results, new: Results) -> bool:
    found = Findings()
    was, now = ({key: one.get(key) for key in ("point_bounds", "fuzzy")} for one in (old, new))
    compare(was, now, found)
    return not found.differences


def _places(computed: Results) -> Iterator[Place]:
    for section in ("gates", "threats", "event_trees", "outcomes", "groups"):
        for id, figures in computed[section].items():
            yield section, id
            if "expected_loss" in figures:
                yield section, id, "expected_loss"
    yield from (("expected_loss", index) for index in range(len(computed["expected_loss"])))


def _encloses(old: Results, new: Results) -> bool:
    was, now = table_at(old, "fuzzy"), new["fuzzy"]
    integrals = ("lower_integral", "upper_integral")
    intervals = [
        (old["point_bounds"], new.get("point_bounds", [new["point"]] * 2)),
        *((was.get(key), now[key]) for key in ("support", "core")),
        ([was.get(key) for key in integrals], [now[key] for key in integrals]),
        *(([at(was, "cuts", index, end) for end in (1, 2)], cut[1:]) for index, cut in enumerate(now["cuts"])),
    ]
    return (
        all(_holds(outer, inner) for outer, inner in intervals)
        and agree(old.get("point"), old["point_bounds"][1])
        and agree(was.get("value"), was["upper_integral"])
        and was.get("exact") is False
    )


def _holds(outer: Any, inner: list[float]) -> bool:
    if not isinstance(outer, list) or len(outer) != 2 or not all(map(is_number, outer)):
        return False
    return bool(outer[0] <= inner[0] * (1 + TOLERANCE) and inner[1] * (1 - TOLERANCE) <= outer[1])


def _is_no_kinder(old: Any, new: Results) -> bool:
    """Of a result's verdicts or its cells in the matrix, which went by the upper bound."""
    if not isinstance(old, dict) or old.keys() != new.keys() or old.get("severity") != new.get("severity"):
        return False
    pairs = [[at(one[key], "verdict") or one[key] for one in (old, new)] for key in new if key != "severity"]
    return all(was in VERDICTS[VERDICTS.index(now) :] for was, now in pairs)
