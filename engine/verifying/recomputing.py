"""Whether stored results are what their study file gives."""

from collections import Counter

from engine.analysis.pooling import PANEL, pooled
from engine.study.problems import listed, shown
from engine.study.schema import Study
from engine.verifying.bounds import LIMIT_WARNINGS, follow_bounds
from engine.verifying.comparing import Findings, Place, Results, compare
from engine.verifying.looking import at, rows_at, table_at
from engine.verifying.ties import follow_ties

_OF_VARIATIONS = ("variations", "without_one", "without_one_skipped")
_OF_THE_WHOLE_PANEL = {"split-panel", "conflict", "variations-skipped", "leverage-skipped"}
# The warnings that the first release with bundles gave. Never add to these: no older bundle could hold a later one.
_FIRST_WARNINGS = {
    *LIMIT_WARNINGS,
    *_OF_THE_WHOLE_PANEL,
    *("inconsistent-comparisons", "factors-scaled", "incomplete-tree", "not-on-matrix", "mixed-matrix"),
    *("fixed-chance", "capped", "approximation", "not-sampled", "draws-cut-off", "monte-carlo-skipped"),
}


def findings_of(study: Study, stored: Results, computed: Results, *, is_pooled: bool) -> Findings:
    """`computed` is this version's analysis of the study. Both results are used up."""
    findings = Findings()
    for results in (stored, computed):
        results.pop("engine", None)
    # Calling a bundle pooled must not excuse any figure of a file that has its experts.
    if is_pooled and all(expert.id == PANEL for expert in study.experts):
        computed = pooled(study, computed)[1]
        if study.experts:
            _set_aside_the_whole_panel(study, stored, computed, findings)
    has_other_limits = follow_bounds(stored, computed, findings)
    follow_ties(study, stored, computed, findings)
    _compare_warnings(stored, computed, findings, LIMIT_WARNINGS if has_other_limits else set())
    compare(stored, computed, findings)
    return findings


def _set_aside_the_whole_panel(study: Study, stored: Results, computed: Results, findings: Findings) -> None:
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


def _require_panel_fields(stored: Results, computed: Results, findings: Findings) -> None:
    """Their values cannot be recomputed, but a whole panel has each that its one pooled voice has."""
    if any(one.get("code") in ("variations-skipped", "leverage-skipped") for one in rows_at(stored, "warnings")):
        return
    places: list[Place] = [("leverage",), *(("robustness", key) for key in _OF_VARIATIONS)]
    for place in places:
        if at(computed, *place) is not None and at(stored, *place) is None:
            findings.differ(place, "missing from the stored results")


def _needs_the_panel(warning: Results, is_sampling_withheld: bool) -> bool:
    is_of_sampling = str(warning.get("where")).startswith("monte_carlo")
    return str(warning.get("code")) in _OF_THE_WHOLE_PANEL or (is_sampling_withheld and is_of_sampling)


def _compare_warnings(stored: Results, computed: Results, findings: Findings, excused: set[str]) -> None:
    """By code and place, in any order. The words are for people, and may be improved."""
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


def _key(warning: Results) -> tuple[str, str]:
    return str(warning.get("code")), str(warning.get("where"))
