"""The scale and the method fit together, every expert who rated can be weighed, and each rated event has one left."""

from engine.study import panel
from engine.study.calibration import Question
from engine.study.events import ANSWER_KEYS, Event
from engine.study.findings import Findings, check_ids
from engine.study.parts import Part
from engine.study.problems import listed
from engine.study.profiles import find_name
from engine.study.scales import ABSTAIN
from engine.study.schema import Expert, Study
from engine.study.values import folded


def check_scale(study: Study, findings: Findings) -> None:
    if isinstance(study.scale, str):
        return
    owners: dict[str, int] = {}
    for index, term in enumerate(study.scale):
        for key, name in (("id", term.id), ("label", term.label)):
            if name and folded(name) == ABSTAIN:
                findings.add("invalid-value", term, (key,), f": {key} {name} means no rating. Choose another word.")
            elif name and owners.setdefault(folded(name), index) != index:
                other = study.scale[owners[folded(name)]].id
                hint = "Ratings match in any letter case, so give each term its own id and label."
                findings.add("id-twice", term, (key,), f": {key} {name} also names the term {other}. {hint}")


def check_method(study: Study, findings: Findings) -> None:
    method = study.method
    if study.scale == "subsea" and method.conversion != "none":
        predicate = f": conversion {method.conversion} does not suit the subsea scale, whose terms are probabilities."
        findings.add("conflict", method, ("conversion",), f"{predicate} Use none.")
    if method.score == "left-right" and method.score_on == "probability":
        predicate = ": score left-right is for possibilities, but score_on is probability. Change one of the two."
        findings.add("conflict", method, ("score",), predicate)
    if (
        method.integration == "simpson"
        and method.alpha_levels % 2 == 0
        and "integration" not in findings.unread(method)
    ):
        predicate = f": alpha_levels {findings.typed(method, 'alpha_levels')} is even, and simpson needs an odd number."
        findings.add("conflict", method, ("alpha_levels",), f"{predicate} Add one, or use integration: trapezoid.")


def check_panel(study: Study, findings: Findings) -> None:
    check_ids(study.experts, "is listed twice. Give each expert an id of their own.", findings)
    known, open_panel = {expert.id for expert in study.experts if expert.id}, findings.open_panel
    for event in study.events:
        for key in (*ANSWER_KEYS, "rationales"):
            for expert in getattr(event, key) or {}:
                if expert not in known and "experts" not in findings.unread(study):
                    _report_unknown_expert(event, (key, expert), expert, known, findings)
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
            _check_somebody_is_left(event, known, weights, findings)


def _has_questions(study: Study, findings: Findings) -> bool:
    if study.method.calibration and study.method.calibration.questions:
        return True
    if _is_calibration_read(study, findings):
        hint = "Write them on the Panel page or, in a file, as in {questions: [{id: Q1, answer: 12, quantiles: ...}]}."
        predicate = f": weighting calibration needs questions with known answers under calibration. {hint}"
        findings.add("missing-key", study.method, ("calibration",), predicate)
    return False


def _how_to_weigh(study: Study) -> str:
    if study.method.weighting == "calibration":
        return "Have them answer the calibration questions, or lower the cutoff."
    return "Give one a weight above 0."


def _checked_weights(study: Study, known: set[str], findings: Findings) -> dict[str, float] | None:
    """Check what the weighting needs. Give the raw weights, or None where a problem keeps them from being known."""
    before = len(findings.problems)
    _check_comparisons(study, known, findings)
    _check_calibration(study, known, findings)
    if study.method.weighting == "calibration" and not _is_calibration_read(study, findings):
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
        pairs = listed((f"{first} with {second}" for first, second in missing), most=5)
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
        _report_unknown_expert(study.method, keys, name, known, findings)


def _check_somebody_is_left(
    event: Event, known: set[str], weights: dict[str, float] | None, findings: Findings
) -> None:
    ratings = event.ratings or {}
    if findings.open_panel and (not ratings or known - set(ratings)):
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


def _check_calibration(study: Study, known: set[str], findings: Findings) -> None:
    questions = study.method.calibration.questions if study.method.calibration else ()
    check_ids(questions, "is listed twice. Give each question an id of its own.", findings)
    for question in questions:
        for expert in question.quantiles:
            if expert not in known and "experts" not in findings.unread(study):
                _report_unknown_expert(question, ("quantiles", expert), expert, known, findings)
        if question.axis == "log":
            _check_above_zero(question, findings)


def _is_calibration_read(study: Study, findings: Findings) -> bool:
    model = study.method.calibration
    parts = (model, *model.questions) if model else ()
    return "calibration" not in findings.unread(study.method) and not any(map(findings.unread, parts))


def _check_above_zero(question: Question, findings: Findings) -> None:
    hint = "Give numbers above 0, or use axis: linear."
    if question.answer <= 0:
        predicate = f": answer {findings.typed(question, 'answer')} is not above 0, which a log axis needs. {hint}"
        findings.add("invalid-value", question, ("answer",), predicate)
    for expert, quantiles in question.quantiles.items():
        if quantiles[0] <= 0:
            typed = findings.typed(question, "quantiles", expert)
            predicate = f": quantiles of {expert}: {typed} are not all above 0, which a log axis needs. {hint}"
            findings.add("invalid-value", question, ("quantiles", expert), predicate)


def _report_unknown_expert(user: Part, keys: tuple[str, ...], name: str, known: set[str], findings: Findings) -> None:
    hint = findings.guess(name, known, "Add it under experts.")
    findings.add("unknown-expert", user, keys, f": {keys[0]} names {name}, who is not among the experts. {hint}")
