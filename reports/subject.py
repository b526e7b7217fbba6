"""Reading from the database what a run's files are made from, as one audience may see it."""

from functools import cache, partial

from django.utils import timezone

from elicitation.models import Channel
from elicitation.questions import question_for
from elicitation.ratings import ratings_behind
from engine.signatures import sha256_of
from engine.study.events import Event
from engine.study.schema import Study as StudyFile
from engine.verifying.bundles import Signed, packed
from presentation.report import subject as plain
from presentation.report.subject import AnswerNote, Hashes, PanelToday, Subject
from studies import editions
from studies.duties import register_of
from studies.editions import analysis_of, rounded_analysis_of
from studies.models import Edition, Role, Run, SignOff, Study
from studies.results_page import panel_facts
from studies.review.signing import of_latest_wording
from studies.revisions import document_at
from studies.status import why_out_of_date
from studies.stored_runs import corrections_of


def subject_of(run: Run, edition: Edition = Edition.FULL) -> Subject:
    """Gather what the files of a finished run show. `presentation.report.file_of` makes them from it."""
    run = _as_read_by_audience(run, edition)
    panel, is_full = run.study.panel, edition == Edition.FULL
    analysis = rounded_analysis_of(run) if edition == Edition.ROUNDED else analysis_of(run, edition)
    sign_offs = list(run.sign_offs.all())
    latest = of_latest_wording(sign_offs)
    if latest:
        statements, entries, at = latest[-1].statements, latest[-1].register, latest[-1].signed_at
    else:
        today = register_of(run.study)
        statements, entries, at = today.wording, today.entries, timezone.now()
    revision = cache(partial(document_at, run.study, run.revision_number))
    keys = cache(lambda: {event["id"]: event["key"] for event in revision()["events"]})
    seats = panel.seats.all() if is_full else []
    return Subject(
        analysis,
        plain.Run(
            number=run.number,
            revision_number=run.revision_number,
            study_title=run.study.title,
            hashes=_hashes(run, edition),
            pooled_hashes=_pooled_hashes(run) if is_full and (analysis.file.experts or panel.is_confidential) else None,
            counted_experts=run.counted_seats,
            answered_by=run.experts_in_words if run.seat_count else "",
            shortfall=run.shortfall_in_words,
            panel_today=lambda: PanelToday(**panel_facts(panel), quorum=panel.quorum),
            notes_on=lambda event: _notes_on(run, analysis.file, event, keys()[event.id]) if is_full else {},
            bundle=partial(_bundle, run, edition, sign_offs),
        ),
        analysed_at=run.finished_at or run.created_at,
        weighting=analysis.file.method.weighting if is_full else revision().get("method", {}).get("weighting", "equal"),
        expert_names={seat.code: f"{name} ({seat.code})" for seat in seats if (name := seat.name or seat.alias)},
        scope=statements.scope,
        assumptions=statements.assumptions,
        recommendations=statements.recommendations,
        register=entries,
        register_day=at.date(),
        sign_offs=[
            plain.SignOff(one.signer, one.signed_at, one.remark, one.open_comments, one.sha256, one in latest)
            for one in sign_offs
        ],
        changes=why_out_of_date(run),
        corrections=corrections_of(run),
        awaited=[(one["expert"], one["reason"]) for one in run.awaited],
        shows_experts=is_full,
        is_for_leads_only=is_full and panel.is_confidential and bool(analysis.file.experts),
        dangers=editions.dangers_of(run) if edition == Edition.POOLED else [],
    )


def _as_read_by_audience(run: Run, edition: Edition) -> Run:
    """Fetch a copy as the least entitled reader of the file would have, so that every rule of access holds."""
    study = Study.objects.select_related("panel").get(pk=run.study_id)
    study.panel.is_confidential |= edition != Edition.FULL
    vars(study)["role"] = Role.LEAD if study.panel.is_confidential and edition == Edition.FULL else Role.REVIEWER
    copy = Run.objects.get(pk=run.pk)
    copy.study = study
    return editions.for_reader(copy, edition)


def _hashes(run: Run, edition: Edition) -> Hashes:
    return Hashes(run.sha256, "" if edition == Edition.ROUNDED else _results_hash(run, edition))


def _pooled_hashes(run: Run) -> Hashes:
    return Hashes(run.pooled_sha256, _results_hash(run, Edition.POOLED))


def _results_hash(run: Run, edition: Edition) -> str:
    return sha256_of(editions.results_of(run, edition)[0])


def _notes_on(run: Run, file: StudyFile, event: Event, key: str) -> dict[str, AnswerNote]:
    """Read an event's reasons from its ratings. No run holds them, so that they can be erased."""
    ratings = ratings_behind(run.study.panel, question_for(key, event, file.terms), run.last_rating_id)
    return {expert: AnswerNote(one.rationale, one.channel == Channel.LEAD) for expert, one in ratings.items()}


def _bundle(run: Run, edition: Edition, sign_offs: list[SignOff]) -> bytes:
    """Pack the run's files exactly as they are stored, since those bytes are what a sign-off binds."""
    is_full = edition == Edition.FULL
    return packed(
        editions.file_of(run, edition),
        run.results if is_full else run.pooled_results,
        [Signed(one.content.encode(), one.salt if is_full else "") for one in sign_offs],
        {"study": str(run.study_id), "run": run.number, "run_id": str(run.pk), "pooled": not is_full},
    )
