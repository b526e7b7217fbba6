"""Calibration questions and their quantiles, into a study file and out of one."""

from collections.abc import Mapping, Sequence

from django.utils import timezone

from accounts.models import User
from elicitation.calibration import latest_quantiles, put_question, questions_of
from elicitation.changes import Notes
from elicitation.models import CalibrationQuestion, Channel, Panel, Quantiles, Seat
from engine.study.parts import Document
from engine.study.problems import listed

_TEXTS = ("label", "description", "source")


def as_in_a_file(panel: Panel, ids: Mapping[Seat, str]) -> list[Document]:
    """List the questions with their answers, and the quantiles of these seats under the ids that they map to."""
    latest = latest_quantiles(panel)
    return [
        {
            "id": question.name,
            **{key: text for key in _TEXTS if (text := getattr(question, key))},
            "answer": question.answer,
            "axis": question.axis,
            "quantiles": {
                name: row.values
                for seat, name in ids.items()
                if (row := latest[seat.pk].get(question.pk)) and row.values
            },
        }
        for question in questions_of(panel)
    ]


def import_calibration(panel: Panel, questions: Sequence[Document], seats: Mapping[str, Seat], by: User) -> Notes:
    """Take over a file's questions, and the quantiles of these seats. Call with the panel locked."""
    before = {question.name: question for question in questions_of(panel)}
    # By name, so that an export with new wording cannot bring an expert's old values in as answers to it.
    own_rows = Quantiles.objects.filter(seat__panel=panel, entered_by=None).order_by("pk")
    own = {(seat, name): values for seat, name, values in own_rows.values_list("seat", "question__name", "values")}
    now = {one["id"]: put_question(panel, one["id"], _fields(one)) for one in questions}
    notes = Notes(warnings=_notes_on_changes(before, now, {name for _, name in own}))
    notes += _remove_missing([question for name, question in before.items() if name not in now])

    latest, rows, replaced = latest_quantiles(panel), [], []
    origin = {"channel": Channel.IMPORTED, "entered_by": by}
    for expert, seat in seats.items():
        passed_over = []
        for one in questions:
            question, values = now[one["id"]], one.get("quantiles", {}).get(expert)
            stored = latest[seat.pk].get(question.pk)
            if (seat.pk, question.name) in own:
                if values not in (None, own[seat.pk, question.name]):
                    passed_over.append(question.name)
            elif values != (stored.values if stored else None):
                rows.append(Quantiles(seat=seat, question=question, values=values, **origin))
                if stored:
                    replaced.append(f"{expert} on {question.name}")
        if passed_over:
            names = listed(passed_over, most=5)
            note = f"The file's quantiles for {seat} on {names} are not those that they submitted, which stay."
            notes.passed_over.append(note)
    Quantiles.objects.bulk_create(rows)
    if replaced:
        notes.warnings.append(f"The file changes earlier quantiles: {listed(replaced, most=10)}.")
    return notes


def _fields(question: Document) -> Document:
    texts = {key: question.get(key) or "" for key in _TEXTS}
    return texts | {"answer": question["answer"], "axis": question.get("axis", "linear")}


def _notes_on_changes(
    before: Mapping[str, CalibrationQuestion], now: Mapping[str, CalibrationQuestion], answered: set[str]
) -> list[str]:
    notes = []
    kept = [name for name in now if name in before]
    if reworded := [name for name in kept if now[name].pk != before[name].pk and name in answered]:
        names = listed(reworded, most=10)
        notes.append(f"The file changes what calibration asks in {names}. Only quantiles given to that wording count.")
    if corrected := [name for name in kept if now[name].answer != before[name].answer]:
        notes.append(f"The file changes the known answer to {listed(corrected, most=10)}.")
    return notes


def _remove_missing(missing: Sequence[CalibrationQuestion]) -> Notes:
    """Remove the questions that the file lacks. It may be older than one, so those that experts answered stay."""
    staying, removed = [], []
    for question in missing:
        if question.quantiles.filter(entered_by=None).exists():
            staying.append(question.name)
        else:
            question.removed_at = timezone.now()
            question.save(update_fields=["removed_at"])
            removed.append(question.name)
    notes = Notes()
    if removed:
        notes.warnings.append(f"The file removes {listed(removed, most=10)} from the calibration questions.")
    if staying:
        names = listed(staying, most=10)
        notes.passed_over.append(f"Calibration keeps {names}, which the file lacks but experts have answered.")
    return notes
