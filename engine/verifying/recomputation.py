"""Whether stored results are what their study file gives."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from engine.analysis.pooling import pooled
from engine.results import PANEL, Results
from engine.results.earlier import is_earlier
from engine.study.criteria import VERDICTS
from engine.study.parts import Document, at, table_at
from engine.study.problems import listed, shown
from engine.study.schema import Study
from engine.verifying.decisions import follow_decisions
from engine.verifying.differences import (
    ADDED_SINCE_THE_FIRST_BUNDLES,
    TOLERANCE,
    WITH_DECISIONS,
    WITH_THE_VERDICT,
    Findings,
    Place,
    agree,
    compare,
    is_number,
    rows_at,
    written,
)
from engine.verifying.ties import follow_ties

_LIMIT_WARNINGS = {
    *("bounds-only", "importance-skipped", "cut-sets-skipped", "fwi-skipped"),
    *("variations-skipped", "leverage-skipped", "history-skipped"),
}
_OF_VARIATIONS = ("variations", "without_one", "without_one_skipped", "without_one_overall", "without_one_recommended")
_OF_THE_WHOLE_PANEL = {"split-panel", "conflict", "variations-skipped", "leverage-skipped"}
_NEED_THE_PANEL = {*_OF_THE_WHOLE_PANEL, "outside-panel", "not-counted", "verdicts-skipped", "varied-plans-skipped"}
# The warnings that the first release with bundles gave. Never add to these: no older bundle could hold a later one.
_FIRST_WARNINGS = {
    *_LIMIT_WARNINGS,
    *_OF_THE_WHOLE_PANEL,
    *("inconsistent-comparisons", "factors-scaled", "incomplete-tree", "not-on-matrix", "mixed-matrix"),
    *("fixed-chance", "capped", "approximation", "not-sampled", "draws-cut-off", "monte-carlo-skipped"),
}


def findings_of(study: Study, stored: Document, analysed: Results, *, is_pooled: bool) -> Findings:
    """Set the stored results against this version's analysis of the study. Both are used up."""
    findings = Findings()
    # Calling a bundle pooled must not excuse any figure of a file that has its experts.
    is_pooled = is_pooled and all(expert.id == PANEL for expert in study.experts)
    # From here on it takes over parts of the stored results, which may have any shape.
    computed: Document = dict(pooled(study, analysed)[1] if is_pooled else analysed)
    for results in (stored, computed):
        results.pop("engine", None)
    if is_pooled and study.experts:
        _set_aside_the_whole_panel(study, stored, computed, findings)
    has_other_limits = _follow_bounds(stored, computed, findings)
    follow_ties(study, stored, computed, findings)
    follow_decisions(study, stored, computed)
    # Spellings of one unit of time were once taken for a mixture.
    excused = {"mixed-matrix"} if is_earlier(stored) else set()
    _compare_warnings(stored, computed, findings, excused | _LIMIT_WARNINGS if has_other_limits else excused)
    required = frozenset() if is_earlier(stored) else WITH_THE_VERDICT
    if study.loss_units or study.appraisal or any(outcome.losses for outcome in study.outcomes):
        required = WITH_THE_VERDICT | WITH_DECISIONS
    compare(stored, computed, findings, ADDED_SINCE_THE_FIRST_BUNDLES - required)
    return findings


def has_outer_bounds(stored: Document) -> bool:
    """Tell whether any fuzzy bounds in the results are marked as not exact. A timeline has none."""
    waiting: list[Any] = [section for name, section in stored.items() if name != "timeline"]
    while waiting:
        if isinstance(one := waiting.pop(), list):
            waiting += one
        elif isinstance(one, dict):
            if one.get("exact") is False:
                return True
            waiting += one.values()
    return False


def tighter_bounds(stored: Document, analysed: Results) -> str:
    """Say that this version finds other bounds than the stored ones, and for which results they are now exact."""
    places = [
        written(place)
        for place in _places(dict(analysed))
        if at(stored, *place, "fuzzy", "exact") is False and at(analysed, *place, "fuzzy", "exact")
    ]
    kind, where = ("tighter fuzzy", f" for {listed(places, most=5)}") if places else ("other", "")
    return (
        f"This version finds {kind} bounds than the stored outer ones{where}. The figures were recomputed with the "
        "search that gave those, so a new run may have other values, ranks and verdicts."
    )


def _set_aside_the_whole_panel(study: Study, stored: Document, computed: Document, findings: Findings) -> None:
    """Take out of both what only the single experts' answers would give back."""
    aside = []
    _require_panel_fields(stored, computed, findings)
    is_withheld = at(stored, "monte_carlo", "withheld") is True and "monte_carlo" in computed
    if is_withheld:
        computed["monte_carlo"] |= {"results": {}, "withheld": True}
    for results in (stored, computed):
        robustness = table_at(results, "robustness")
        taken = [f"robustness.{key}" for key in _OF_VARIATIONS if robustness.pop(key, None)]
        taken += ["leverage"] * (results.pop("leverage", None) is not None)
        for event in study.events:
            figures = table_at(results, "events", event.id)
            # Masses with a tiny "don't know" are pooled as a shape.
            keys = ("split", "conflict", *(() if event.masses else ("belief", "plausibility")))
            taken += [f"events.*.{key}" for key in keys if figures.pop(key, None) is not None]
        if is_withheld:
            taken += [f"monte_carlo.{key}" for key in ("sampled", "fixed") if results["monte_carlo"].pop(key, None)]
        if warnings := rows_at(results, "warnings"):
            results["warnings"] = [one for one in warnings if not _needs_the_panel(one, is_withheld)]
            taken += ["the warnings about those"] * (len(results["warnings"]) < len(warnings))
        if results is stored:
            aside = list(dict.fromkeys(taken))
    if aside:
        findings.notes.append(f"Not recomputed, since a pooled bundle lacks the single answers: {listed(aside)}.")
    if is_withheld:
        findings.notes.append("The Monte Carlo figures are withheld from this bundle, since they show single answers.")


def _require_panel_fields(stored: Document, computed: Document, findings: Findings) -> None:
    """Check that the fields which cannot be recomputed are there: a whole panel has each that its one voice has."""
    if any(one.get("code") in ("variations-skipped", "leverage-skipped") for one in rows_at(stored, "warnings")):
        return
    places: list[Place] = [("leverage",), *(("robustness", key) for key in _OF_VARIATIONS[:3])]
    for place in places:
        if at(computed, *place) is not None and at(stored, *place) is None:
            findings.differ(place, "missing from the stored results")


def _needs_the_panel(warning: Document, is_sampling_withheld: bool) -> bool:
    is_of_sampling = str(warning.get("where")).startswith("monte_carlo")
    return str(warning.get("code")) in _NEED_THE_PANEL or (is_sampling_withheld and is_of_sampling)


def _compare_warnings(stored: Document, computed: Document, findings: Findings, excused: set[str]) -> None:
    """Compare the warnings by code and place, in any order. The words are for people, and may be improved."""
    if stored.get("warnings") != (old := rows_at(stored, "warnings")):
        return
    new = computed["warnings"]
    stored["warnings"] = computed["warnings"] = []
    before, now = (Counter(_key(one) for one in warnings) for warnings in (old, new))
    for code, where in before - now:
        if code not in excused:
            findings.differ(("warnings",), f"{shown(code)} at {shown(where)} is stored, but not recomputed")
    for code, where in now - before:
        if code in _FIRST_WARNINGS - excused:
            findings.differ(("warnings",), f"{code} at {where} is missing from the stored results")
    said = {str(one.get("message")) for one in old}
    for one in new:
        if one["message"] not in said and (_key(one) in before or one["code"] not in _FIRST_WARNINGS):
            how = "words a stored warning otherwise" if _key(one) in before else "also warns"
            findings.notes.append(f"This version {how}: {shown(one['message'], 600)}")


def _key(warning: Document) -> tuple[str, str]:
    return str(warning.get("code")), str(warning.get("where"))


def _follow_bounds(stored: Document, computed: Document, findings: Findings) -> bool:
    """Name stored bounds that differ from this version's as one difference, in place of one for each figure.

    Bounds that enclose what this version finds are still a difference, since any that are wide enough would. Returns
    whether there were any.
    """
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
        for key in ("barriers", "panel_span"):
            new.pop(key, None)
        new |= {
            key: empty for key, empty in (("importance", {}), ("cut_sets", None)) if key in new and not old.get(key)
        }
        if len(place) == 2 and place[1] not in table_at(stored, "monte_carlo", "results"):
            table_at(computed, "monte_carlo", "results").pop(str(place[1]), None)
    return has_others


def _are_the_same(old: Document, new: Document) -> bool:
    found = Findings()
    was, now = ({key: one.get(key) for key in ("point_bounds", "fuzzy")} for one in (old, new))
    compare(was, now, found)
    return not found.differences


def _places(computed: Document) -> Iterator[Place]:
    for section in ("gates", "threats", "event_trees", "outcomes", "groups"):
        for id, figures in computed[section].items():
            yield section, id
            if "expected_loss" in figures:
                yield section, id, "expected_loss"
            yield from ((section, id, "expected_losses", unit) for unit in figures.get("expected_losses", ()))
    yield from (("expected_loss", index) for index in range(len(computed["expected_loss"])))


def _encloses(old: Document, new: Document) -> bool:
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


def _is_no_kinder(old: Any, new: Document) -> bool:
    """Tell whether the stored verdicts, or cells of the matrix, which went by the upper bound, are at least as bad."""
    if not isinstance(old, dict) or old.keys() != new.keys() or old.get("severity") != new.get("severity"):
        return False
    pairs = [[at(one[key], "verdict") or one[key] for one in (old, new)] for key in new if key != "severity"]
    return all(was in VERDICTS[VERDICTS.index(now) :] for was, now in pairs)
