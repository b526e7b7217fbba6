"""A result that was too large to solve has stored bounds. They hold if they enclose what this version finds."""

from collections.abc import Iterator
from typing import Any

from engine.study.criteria import VERDICTS
from engine.study.problems import listed
from engine.study.schema import Study
from engine.verifying.comparing import TOLERANCE, Findings, Place, Results, agree, is_number, written
from engine.verifying.looking import at, rows_at, table_at

# The diagram of fewer events is small in any order, so no version has given bounds for such a study.
FEWEST_EVENTS = 25
LIMIT_WARNINGS = {
    *("bounds-only", "importance-skipped", "cut-sets-skipped", "fwi-skipped"),
    *("variations-skipped", "leverage-skipped", "history-skipped"),
}


def follow_bounds(study: Study, stored: Results, computed: Results, findings: Findings) -> bool:
    """Put the stored bounds that hold in place of the recomputed figures. Whether there were any that differed."""
    is_warned = any(one.get("code") == "bounds-only" for one in rows_at(stored, "warnings"))
    if not is_warned or len(study.events) + len(study.gates) < FEWEST_EVENTS:
        return False
    followed = []
    for place in _places(computed):
        old, new = table_at(stored, *place), at(computed, *place)
        is_same = all(old.get(key) == new.get(key) for key in ("point_bounds", "fuzzy"))
        if "point_bounds" not in old or is_same or not _encloses(old, new):
            continue
        followed.append(written(place))
        new |= {key: old[key] for key in ("point", "point_bounds", "fuzzy")}
        for key in ("verdict", "risk"):
            if key in new and _is_no_kinder(old.get(key), new[key]):
                new[key] = old[key]
        new |= {
            key: empty for key, empty in (("importance", {}), ("cut_sets", None)) if key in new and not old.get(key)
        }
        if len(place) == 2 and place[1] not in table_at(stored, "monte_carlo", "results"):
            table_at(computed, "monte_carlo", "results").pop(str(place[1]), None)
    if followed:
        findings.notes.append(f"The stored bounds of {listed(followed, most=12)} enclose what this version finds.")
    return bool(followed)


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
