"""Questions with known answers, by which Cooke's classical model weighs the experts.

A question's row keeps its wording for good. Other wording makes another row of the same name, so quantiles stay with
the words that they answered, even those typed into a page that was opened before the change.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import count
from uuid import UUID

from django.db.models import Min, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from elicitation.models import CalibrationQuestion, Channel, Panel, Quantiles, Seat
from elicitation.panels import locked, mark_changed
from elicitation.seats import active_seats


class Outdated(Exception):
    """A question was changed or removed after its form was fetched."""


def _listed(panel_id: UUID) -> QuerySet[CalibrationQuestion]:
    return CalibrationQuestion.objects.filter(panel=panel_id, removed_at=None)


def questions_of(panel: Panel) -> list[CalibrationQuestion]:
    """List the questions in the order in which their names first came, so that a reworded one keeps its place."""
    places = dict(panel.calibration_questions.order_by().values_list("name").annotate(Min("pk")))
    return sorted(_listed(panel.pk), key=lambda question: places[question.name])


def latest_quantiles(panel: Panel) -> dict[UUID, dict[int, Quantiles]]:
    """Fetch the values or own passes that count, by seat and question. A seat without any gives an empty mapping."""
    return _latest(Quantiles.objects.filter(question__in=_listed(panel.pk)))


def _latest(rows: QuerySet[Quantiles]) -> dict[UUID, dict[int, Quantiles]]:
    latest: dict[UUID, dict[int, Quantiles]] = defaultdict(dict)
    for row in rows.order_by("pk"):
        if row.values is None and row.entered_by_id is not None:
            latest[row.seat_id].pop(row.question_id, None)
        else:
            latest[row.seat_id][row.question_id] = row
    return latest


def open_questions(seat: Seat) -> list[CalibrationQuestion]:
    """List the questions that this seat has neither answered nor passed."""
    given = latest_quantiles(seat.panel)[seat.pk]
    return [question for question in questions_of(seat.panel) if question.pk not in given]


def seats_due(panel: Panel) -> set[UUID]:
    """Find the seats of this panel that have calibration questions still to answer."""
    return due_among(active_seats(panel))


def due_among(seats: QuerySet[Seat]) -> set[UUID]:
    """Find those of these seats that have questions still to answer, by as many queries for many panels as for one."""
    listed = CalibrationQuestion.objects.filter(panel__in=seats.values("panel"), removed_at=None)
    if not (asked := Counter(listed.values_list("panel", flat=True))):
        return set()
    latest = _latest(Quantiles.objects.filter(question__in=listed, seat__in=seats))
    # A file has no way to say "passed", so that is what its gaps mean until the expert can be asked.
    from_files = {seat for seat in seats.filter(invitations=None).values_list("pk", flat=True) if latest[seat]}
    return {seat for seat, panel in seats.values_list("pk", "panel") if len(latest[seat]) < asked[panel]} - from_files


def fits_log_axis(question: CalibrationQuestion) -> bool:
    """Tell whether every seat's latest values are above 0."""
    latest = dict(question.quantiles.order_by("pk").values_list("seat", "values"))
    return all(values[0] > 0 for values in latest.values() if values)


def put_question(panel: Panel, name: str, fields: Mapping[str, str | float]) -> CalibrationQuestion:
    """Make this the listed question of its name. Call with the panel locked. Former wording brings its answers back."""
    namesakes = panel.calibration_questions.filter(name=name)
    alike = namesakes.filter(label=fields["label"], description=fields["description"])
    rows = sorted(alike, key=lambda row: (row.removed_at is not None, -row.pk))
    question = next((row for row in rows if fields["axis"] != "log" or fits_log_axis(row)), None)
    question = question or CalibrationQuestion(panel=panel, name=name)
    for key, value in fields.items():
        setattr(question, key, value)
    question.removed_at = None
    question.save()
    namesakes.filter(removed_at=None).exclude(pk=question.pk).update(removed_at=timezone.now())
    return question


def add_question(panel_id: UUID, fields: Mapping[str, str | float], by: User) -> CalibrationQuestion:
    with locked(panel_id) as panel:
        taken = set(panel.calibration_questions.values_list("name", flat=True))
        question = put_question(panel, next(f"Q{n}" for n in count(1) if f"Q{n}" not in taken), fields)
        audit.record(panel_id, by, "calibration-question-added", question=question.name)
        mark_changed(panel_id)
    return question


def change_question(question: CalibrationQuestion, fields: Mapping[str, str | float], by: User) -> None:
    with locked(question.panel_id) as panel:
        if (before := _listed(panel.pk).filter(pk=question.pk).first()) is None:
            raise Outdated
        if changed := sorted(key for key, value in fields.items() if getattr(before, key) != value):
            is_new = put_question(panel, before.name, fields).pk != before.pk
            detail = {"question": before.name, "fields": changed, "asked_again": is_new}
            audit.record(panel.pk, by, "calibration-question-changed", **detail)
            mark_changed(panel.pk)


def remove_question(question: CalibrationQuestion, by: User) -> None:
    with locked(question.panel_id) as panel:
        if _listed(panel.pk).filter(pk=question.pk).update(removed_at=timezone.now()):
            audit.record(panel.pk, by, "calibration-question-removed", question=question.name)
            mark_changed(panel.pk)


def submit(seat: Seat, answers: Mapping[CalibrationQuestion, list[float] | None], channel: Channel) -> None:
    """Store an expert's values, None being a pass. Only open questions are taken: the others could be looked up."""
    with locked(seat.panel_id):
        axes = {question.pk: question.axis for question in open_questions(seat)}
        if any(axes.get(question.pk) != question.axis for question in answers):
            raise Outdated
        Quantiles.objects.bulk_create(
            Quantiles(seat=seat, question=question, values=values, channel=channel)
            for question, values in answers.items()
        )
        audit.record(seat.panel_id, seat.code, "calibration-submitted", seat=seat.code, questions=len(answers))
        mark_changed(seat.panel_id)


def ask_again(seat: Seat, question: CalibrationQuestion, by: User) -> None:
    """Set one answer aside, as after a slip of the finger. Its row is kept."""
    with locked(seat.panel_id) as panel:
        if question.pk in latest_quantiles(panel)[seat.pk]:
            Quantiles.objects.create(seat=seat, question=question, values=None, channel=Channel.LEAD, entered_by=by)
            audit.record(panel.pk, by, "calibration-asked-again", seat=seat.code, question=question.name)
            mark_changed(panel.pk)
