"""The questions with known answers can be scored."""

from engine.study.calibration import Question
from engine.study.checks.references import report_unknown_expert
from engine.study.findings import Findings
from engine.study.schema import Study


def check_calibration(study: Study, known: set[str], findings: Findings) -> None:
    seen = set()
    for question in study.method.calibration.questions if study.method.calibration else ():
        if question.id and question.id in seen:
            findings.add("id-twice", question, ("id",), "is listed twice. Give each question an id of its own.")
        seen.add(question.id)
        for expert in question.quantiles:
            if expert not in known and "experts" not in findings.unread(study):
                report_unknown_expert(question, ("quantiles", expert), expert, known, findings)
        if question.axis == "log":
            _check_above_zero(question, findings)


def is_calibration_read(study: Study, findings: Findings) -> bool:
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
