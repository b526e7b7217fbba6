"""What a file is made from: one run, as one audience may see it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from engine.signatures import sha256_of
from engine.verifying.bundles import Signed, packed
from presentation.analysis import Analysis
from studies import editions
from studies.editions import dangers_of, for_reader, results_of
from studies.models import Edition, Role, Run, SignOff, Statements, Study
from studies.results import analysis_of
from studies.review.signing import of_latest_wording
from studies.statements import statements_of
from studies.status import why_out_of_date


@dataclass(frozen=True)
class Subject:
    # As the audience may see it. Its `sha256` is that of the edition's study file, and the rounded edition has none.
    run: Run
    analysis: Analysis
    edition: Edition
    statements: Statements
    # Those of these statements.
    sign_offs: list[SignOff]
    # Of any wording, oldest first.
    every_sign_off: list[SignOff]
    # How the study now differs from what the run analysed.
    changes: list[str]

    @property
    def shows_experts(self) -> bool:
        return self.edition == Edition.FULL

    @property
    def is_rounded(self) -> bool:
        return self.edition == Edition.ROUNDED

    @cached_property
    def dangers(self) -> list[str]:
        """How this edition, if it is the pooled one, could be tied to a person."""
        return dangers_of(self.run) if self.edition == Edition.POOLED else []

    @property
    def analysed_at(self) -> datetime:
        return self.run.finished_at or self.run.created_at

    @property
    def results_sha256(self) -> str:
        return sha256_of(results_of(self.run, self.edition))

    @property
    def other_sign_offs(self) -> list[SignOff]:
        return [one for one in self.every_sign_off if one not in self.sign_offs]

    @property
    def has_remarks(self) -> bool:
        return any(one.remark for one in self.every_sign_off)


def subject_of(run: Run, edition: Edition = Edition.FULL) -> Subject:
    run = _as_read_by_audience(run, edition)
    every = list(run.sign_offs.all())
    sign_offs = of_latest_wording(every)
    statements = sign_offs[0].statements if sign_offs else statements_of(run.study)
    return Subject(run, analysis_of(run, edition), edition, statements, sign_offs, every, why_out_of_date(run))


def _as_read_by_audience(run: Run, edition: Edition) -> Run:
    """A copy, as the least entitled reader of the file would have fetched it: every rule of access then holds."""
    study = Study.objects.select_related("panel").get(pk=run.study_id)
    study.panel.is_confidential |= edition != Edition.FULL
    vars(study)["role"] = Role.LEAD if study.panel.is_confidential and edition == Edition.FULL else Role.REVIEWER
    copy = Run.objects.get(pk=run.pk)
    copy.study = study
    return for_reader(copy, edition)


def file_of(subject: Subject, kind: str) -> bytes:
    """Make the file of one of the `KINDS`."""
    if kind == "bundle":
        return _bundle(subject)
    # Imported here, so that a process that makes no file never loads a typesetter.
    if kind == "xlsx":
        from reports.workbook import as_workbook

        return as_workbook(subject)
    if kind == "charts":
        from reports.chart_files import as_chart_files

        return as_chart_files(subject)
    from reports.content import document_of

    if kind == "docx":
        from presentation.renderers.word import as_docx

        return as_docx(document_of(subject))
    from presentation.renderers.pdf import as_pdf

    return as_pdf(document_of(subject))


def _bundle(subject: Subject) -> bytes:
    """Pack the run's files exactly as they are stored, since those bytes are what a sign-off binds."""
    run = subject.run
    return packed(
        editions.file_of(run, subject.edition),
        results_of(run, subject.edition),
        [Signed(one.content.encode(), one.salt if subject.shows_experts else "") for one in subject.every_sign_off],
        {"study": str(run.study_id), "run": run.number, "run_id": str(run.pk), "pooled": not subject.shows_experts},
    )
