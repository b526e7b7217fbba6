"""Every rating comes from an expert who can be weighed, and every rated event has somebody left."""

from engine.study import panel
from engine.study.checks.calibration import check_calibration, is_calibration_read
from engine.study.checks.references import report_unknown_expert
from engine.study.findings import Findings
from engine.study.problems import listed
from engine.study.profiles import find_name
from engine.study.ratings import ABSTAIN
from engine.study.schema import Event, Expert, Study


def check_panel(study: Study, findings: Findings, *, open_panel: bool) -> None:
    """With `open_panel`, what experts can still supply is not missed."""
    known = _check_expert_ids(study, findings)
    for event in study.events:
        for key in ("ratings", "masses", "rationales"):
            for expert in getattr(event, key) or {}:
                if expert not in known and "experts" not in findings.unread(study):
                    report_unknown_expert(event, (key, expert), expert, known, findings)
    weights = _checked_weights(study, known, findings)
    if study.method.weighting == "calibration" and (open_panel or not _has_questions(study, findings)):
        weights = None
    if weights and not any(weights.values()) and (not open_panel or panel.experts_who_rated(study)):
        awaits_answers = any({} in (event.ratings, event.masses) for event in study.events)
        if any(event.ratings for event in study.events) or not awaits_answers:
            predicate = f": with weighting {study.method.weighting}, every expert weighs 0 ({listed(weights, most=8)})."
            findings.add("no-weight", study.method, ("weighting",), f"{predicate} {_how_to_weigh(study)}")
        weights = None
    for event in study.events:
        if event.ratings is not None and "ratings" not in findings.unread(event):
            _check_somebody_is_left(event, known, weights, findings, open_panel)


def _has_questions(study: Study, findings: Findings) -> bool:
    if study.method.calibration and study.method.calibration.questions:
        return True
    if is_calibration_read(study, findings):
        hint = "Write them on the Panel page or, in a file, as in {questions: [{id: Q1, answer: 12, quantiles: ...}]}."
        predicate = f": weighting calibration needs questions with known answers under calibration. {hint}"
        findings.add("missing-key", study.method, ("calibration",), predicate)
    return False


def _how_to_weigh(study: Study) -> str:
    if study.method.weighting == "calibration":
        return "Have them answer the calibration questions, or lower the cutoff."
    return "Give one a weight above 0."


def _check_expert_ids(study: Study, findings: Findings) -> set[str]:
    known: set[str] = set()
    for expert in study.experts:
        if expert.id in known:
            findings.add("id-twice", expert, ("id",), "is listed twice. Give each expert an id of their own.")
        elif expert.id:
            known.add(expert.id)
    return known


def _checked_weights(study: Study, known: set[str], findings: Findings) -> dict[str, float] | None:
    """The raw weights, or None where a problem keeps them from being known."""
    before = len(findings.problems)
    _check_comparisons(study, known, findings)
    check_calibration(study, known, findings)
    if study.method.weighting == "calibration" and not is_calibration_read(study, findings):
        return None
    if findings.unread(study.method) & {"weighting", "profile_scores", "pairwise"}:
        return None
    rated = panel.experts_who_rated(study)
    for expert in study.experts:
        if study.method.weighting == "profile":
            _check_profile_names(study, expert, findings)
        needed = {"profile": ("title", "years", "education"), "given": ("weight",)}.get(study.method.weighting, ())
        lacking = [key for key in needed if getattr(expert, key) in (None, "") and key not in findings.unread(expert)]
        if lacking and expert.id in rated:
            predicate = (
                f"has rated, but has no {listed(lacking, 'or')}, which weighting {study.method.weighting} needs."
            )
            findings.add("missing-key", expert, (lacking[0],), f"{predicate} Add what is missing.")
    if study.method.weighting == "pairwise" and (missing := panel.missing_comparisons(study)):
        pairs = listed((f"{first} with {second}" for first, second in missing), most=20)
        hint = "Compare them on the Panel page or, in a file, give each pair once, as in {E1: {E2: 3}}."
        findings.add("missing-key", study.method, ("pairwise",), f": pairwise does not compare {pairs}. {hint}")
    if len(findings.problems) > before or any(findings.unread(expert) for expert in study.experts):
        return None
    return panel.raw_weights(study)


def _check_profile_names(study: Study, expert: Expert, findings: Findings) -> None:
    table = study.method.score_table
    for key, scores in (("title", table.title), ("education", table.education)):
        typed = getattr(expert, key)
        if typed and find_name(scores, typed) is None:
            hint = " ".join(filter(None, [findings.guess(typed, scores, ""), f"Use {listed(scores, 'or', most=12)}."]))
            predicate = f": {key} {findings.typed(expert, key)} is not in the profile scores. {hint}"
            findings.add("unknown-name", expert, (key,), predicate)


def _check_comparisons(study: Study, known: set[str], findings: Findings) -> None:
    seen = set()
    strangers: dict[str, tuple[str, ...]] = {}
    for first, row in (study.method.pairwise or {}).items():
        if first not in known:
            strangers.setdefault(first, ("pairwise", first))
        for second in row:
            place = ("pairwise", first, second)
            if second not in known:
                strangers.setdefault(second, place)
            if first == second:
                findings.add("conflict", study.method, place, f": pairwise compares {first} with {first}. Remove that.")
            elif (second, first) in seen:
                predicate = f": pairwise compares {first} with {second} twice. Give each pair once."
                findings.add("conflict", study.method, place, predicate)
            seen.add((first, second))
    for name, keys in strangers.items():
        report_unknown_expert(study.method, keys, name, known, findings)


def _check_somebody_is_left(
    event: Event, known: set[str], weights: dict[str, float] | None, findings: Findings, open_panel: bool
) -> None:
    ratings = event.ratings or {}
    if open_panel and (not ratings or known - set(ratings)):
        return
    if not ratings:
        hint = "Have experts rate it in the application, or add ratings such as {E1: L}."
        findings.add("to-be-rated", event, ("ratings",), f"is still to be rated: its ratings are empty. {hint}")
    elif not any(rating != ABSTAIN and (weights or {}).get(expert, 1) > 0 for expert, rating in ratings.items()):
        reasons = listed(
            (f"{expert} {'abstained' if rating == ABSTAIN else 'weighs 0'}" for expert, rating in ratings.items()),
            most=8,
        )
        hint = "Ask another expert, or give the event a probability."
        findings.add("nobody-left", event, ("ratings",), f"has no ratings that count: {reasons}. {hint}")
