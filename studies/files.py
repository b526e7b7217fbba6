"""Study files into the application and out of it."""

from enum import Enum, auto

from django.db import transaction

from accounts.models import User
from elicitation import calibration_files, masses, panels
from elicitation.file_import import import_panel
from elicitation.questions import current_questions
from elicitation.seat_status import SeatStatus, seat_statuses
from engine.study.events import ANSWER_KEYS
from engine.study.measures import without_duties
from engine.study.parts import Document, as_document
from engine.study.problems import StudyError, listed, shown
from engine.study.scales import ABSTAIN
from engine.study.schema import Study as StudyFile
from studies import documents, revisions
from studies.editing.records import RecordsAtStake, contents_of, keep_records, problems_in, revived_records
from studies.editing.retests import follow_events
from studies.models import Study
from studies.tracking import Effects, tracked

_NO_DUTIES = "The file has no owners, dates, states or recommendations, so those of the study go."


class ChangedSince(Exception):
    """The study is no longer as it was when the caller fetched its file."""


class RecordsInTheWay(Exception):
    """The file's records and the study's cannot all be kept, or the file has one that was removed."""

    def __init__(self, at_stake: RecordsAtStake) -> None:
        super().__init__(at_stake)
        self.at_stake = at_stake


class Records(Enum):
    """What becomes of the study's records that a file lacks."""

    KEEP_OR_REFUSE = auto()
    # For a user who has seen which cannot be kept.
    KEEP_IF_POSSIBLE = auto()
    DELETE = auto()


def version_tag(study: Study) -> str:
    """Name the present state of the study's file. A name never comes again, even after a restore from backup."""
    restore = f".{study.restored_at:%Y%m%d%H%M%S%f}" if study.restored_at else ""
    return f"{study.revision_number}.{study.panel.version}{restore}"


@transaction.atomic
def create_study(file: StudyFile, by: User, summary: str, *, file_name: str = "") -> Study:
    study = revisions.empty_study(by)
    replace_file(study, file, by, summary, file_name=file_name)
    return study


def replace_file(
    study: Study,
    file: StudyFile,
    by: User,
    summary: str,
    *,
    file_name: str = "",
    if_tag: str | None = None,
    records: Records = Records.KEEP_OR_REFUSE,
) -> Effects:
    """Save the file as a revision, and take over its panel. Raises ChangedSince, RecordsInTheWay or StudyError."""
    with tracked(study, by, summary, file_name=file_name) as effects:
        if if_tag not in (None, version_tag(study)):
            raise ChangedSince
        current, deleted = revisions.current_document(study), revisions.deleted_events(study)
        # A file that the engine reads always opens as a new study, where the Records page marks such records.
        if current and (problems := problems_in(file, contents_of(current))):
            raise StudyError(problems)
        document = documents.from_file(file, current, {name: event["key"] for name, event in deleted.items()})
        at_stake = effects.records = keep_records(document, current, deleting=records is Records.DELETE)
        if records is not Records.DELETE:
            at_stake.revived = revived_records(study, document, current)
        if records is Records.KEEP_OR_REFUSE and (at_stake.deleted or at_stake.disputed or at_stake.revived):
            raise RecordsInTheWay(at_stake)
        effects.notes.warnings += follow_events(current, document)
        revisions.edit(study, lambda _: document, by, summary, based_on=None)
        effects.notes += at_stake.notes("file")
        effects.notes += import_panel(study.panel, file, documents.events_by_key(document, file), by, returning=deleted)
        effects.notes.warnings += _notes_on_method(current.get("method"), file)
        if current != without_duties(current) and document == without_duties(document):
            effects.notes.warnings.append(_NO_DUTIES)
        panels.mark_changed(study.pk, announce=False)
    return effects


def _notes_on_method(before: Document | None, file: StudyFile) -> list[str]:
    """List the choices of method that the file changes. Its silence resets one, which is easy to miss."""
    now = as_document(file.method) | documents.calibration_settings(file.method.calibration)
    if before:
        before = before | documents.calibration_settings(None) | before.get("calibration", {})
        before.pop("calibration", None)
    changes = [
        f"{key} from {shown(was)} to {shown(now[key])}"
        for key, was in (before or {}).items()
        if now.get(key, was) != was
    ]
    return [f"The file changes the method's {listed(changes)}."] if changes else []


def current_file(study: Study) -> Document:
    """Write out the study as it stands, with its rationales and every seat under the id that it was imported with."""
    with panels.locked(study.pk, even_if_closed=True):
        study.refresh_from_db()
        seats = seat_statuses(study.panel, current_questions(study.panel))
        return join(study, [(status, _in_full(status)) for status in seats], with_rationales=True)


def _in_full(status: SeatStatus) -> Document:
    seat, expert = status.seat, status.expert
    keys = {
        "id": seat.file_id,
        "label": seat.name,
        "description": seat.description,
        "source": seat.source,
        # The words as they were given, unless the lead had to choose what they count as.
        "title": (seat.title_counts_as and expert.title) or seat.title,
        "education": (seat.education_counts_as and expert.education) or seat.education,
    }
    return {**as_document(expert), **{key: value for key, value in keys.items() if value}}


def join(study: Study, experts: list[tuple[SeatStatus, Document]], *, with_rationales: bool) -> Document:
    """Put these experts, their ratings and what weighs them back into the current revision."""
    document = revisions.current_document(study)
    for event in document["events"]:
        if event.keys() & ANSWER_KEYS:
            given = {one["id"]: own.ratings[event["key"]] for own, one in experts if event["key"] in own.ratings}
            answers = {expert: rating.answer for expert, rating in given.items()}
            event.update({"masses": _as_masses(answers)} if "masses" in event else {"ratings": answers})
            rationales = {expert: rating.rationale for expert, rating in given.items() if rating.rationale}
            if with_rationales and rationales:
                event["rationales"] = rationales
    if pairwise := panels.comparisons_among(study.panel, {own.seat.code: one["id"] for own, one in experts}):
        document["method"]["pairwise"] = pairwise
    seeds = calibration_files.as_in_a_file(study.panel, {own.seat: one["id"] for own, one in experts})
    # A run takes only what it can score.
    if seeds := [question for question in seeds if with_rationales or question["quantiles"]]:
        settings = documents.calibration_settings(None) | document["method"].get("calibration", {})
        document["method"]["calibration"] = settings | {"questions": seeds}
    document["experts"] = [expert for _, expert in experts]
    documents.drop_keys(document)
    return {key: document[key] for key in StudyFile.model_fields if key in document}


def _as_masses(answers: Document) -> Document:
    """Write an event's answers as masses, or none if all abstain: ignorance alone would pass for 0.5."""
    if all(answer == ABSTAIN for answer in answers.values()):
        return {}
    return {expert: masses.as_in_a_file(answer) for expert, answer in answers.items()}
