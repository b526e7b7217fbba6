"""What a file is made from: one run, as one audience may see it."""

from dataclasses import dataclass
from datetime import datetime

from engine.signatures import sha256_of
from studies.models import Role, Run, SignOff, Statements, Study
from studies.review.signing import of_latest_wording
from studies.review.statements import statements_of
from studies.runs.pooled import for_reader, results_of
from studies.runs.reading import Analysis, analysis_of


@dataclass(frozen=True)
class Subject:
    # As the audience may see it. For a pooled edition, its `sha256` is the pooled file's.
    run: Run
    analysis: Analysis
    is_pooled: bool
    statements: Statements
    # Those of these statements.
    sign_offs: list[SignOff]
    # Of any wording, oldest first.
    every_sign_off: list[SignOff]

    @property
    def analysed_at(self) -> datetime:
        return self.run.finished_at or self.run.created_at

    @property
    def results_sha256(self) -> str:
        return sha256_of(results_of(self.run))

    @property
    def other_sign_offs(self) -> list[SignOff]:
        return [one for one in self.every_sign_off if one not in self.sign_offs]

    @property
    def has_remarks(self) -> bool:
        return any(one.remark for one in self.every_sign_off)


def subject_of(run: Run, *, is_pooled: bool) -> Subject:
    run = _as_read_by_audience(run, is_pooled)
    every = list(run.sign_offs.all())
    sign_offs = of_latest_wording(every)
    statements = sign_offs[0].statements if sign_offs else statements_of(run.study)
    return Subject(run, analysis_of(run), is_pooled, statements, sign_offs, every)


def _as_read_by_audience(run: Run, is_pooled: bool) -> Run:
    """A copy, as the least entitled reader of the file would have fetched it: every rule of access then holds."""
    study = Study.objects.select_related("panel").get(pk=run.study_id)
    study.panel.is_confidential |= is_pooled
    vars(study)["role"] = Role.LEAD if study.panel.is_confidential and not is_pooled else Role.REVIEWER
    copy = Run.objects.get(pk=run.pk)
    copy.study = study
    return for_reader(copy)
