"""Where a study stands: its latest results, whether they still hold, and what is under way."""

from dataclasses import dataclass, field

from engine.notation import counted
from engine.study.problems import Problem
from studies import editions
from studies.access import finished_runs_of, runs_of, sees_experts
from studies.changes_since import changes_since_run
from studies.freezing import frozen_now, has_file_of, unrated_now
from studies.models import Run, Study
from studies.revisions import has_same_model
from studies.unrated import EXPLAINED, Unrated

_OF_THE_PANEL = ("experts", "method.pairwise", "method.calibration")


@dataclass
class Status:
    done: Run | None  # the latest run with results
    latest: Run | None
    token: str  # changes whenever the dashboard would
    outdated_by: str = ""
    problems: list[Problem] = field(default_factory=list)
    unrated_count: int = 0
    # Whether an expert has answered on any of those events, to no avail.
    has_unused_answers: bool = False
    # Their labels in groups, each with why. Empty for someone who may not see the experts.
    unrated: list[tuple[list[str], Unrated]] = field(default_factory=list)
    awaited: list[dict[str, str]] = field(default_factory=list)

    @property
    def active(self) -> Run | None:
        return self.latest if self.latest and self.latest.is_active else None

    @property
    def failed(self) -> Run | None:
        return self.latest if self.latest and self.latest.status == Run.Status.FAILED else None

    @property
    def is_blocked(self) -> bool:
        return bool(self.problems or self.unrated_count)

    @property
    def unrated_in_words(self) -> str:
        events = counted(self.unrated_count, "event has", "events have")
        return f"{events} no rating {'that counts' if self.has_unused_answers else 'yet'}"

    @property
    def needs_more_than_waiting(self) -> bool:
        """Whether any of those events has answers that do not count, or needs another round."""
        return self.has_unused_answers or any(why.way_out for _, why in self.unrated)

    @property
    def has_panel_problems(self) -> bool:
        """Whether any of the problems is mended on the Panel page, and so not listed on the Model page."""
        return any(problem.where.startswith(_OF_THE_PANEL) for problem in self.problems)


def brief_status(study: Study) -> Status:
    """Look up only the latest runs, which is cheap enough to ask several times a second."""
    latest = runs_of(study).first()
    done = latest if latest and latest.status == Run.Status.DONE else finished_runs_of(study).first()
    runs = [f"{run.number}{run.status}" for run in (latest, done) if run]
    # Not `version_tag`, which costs a query.
    return Status(done, latest, "-".join([f"{study.revision_number}.{study.panel.version}", *runs]))


def full_status(study: Study) -> Status:
    """Work out where the study stands, as its reader may see it."""
    status = _uncensored_status(study)
    for run in filter(None, (status.done, status.latest)):
        editions.for_reader(run)
    status.awaited = editions.awaited_for(study, status.awaited)
    status.problems = editions.problems_for(study, status.problems)
    return status


def rating_status(study: Study) -> Status:
    """Work out only which events have no rating that counts, which is quick enough to follow every edit."""
    status = brief_status(study)
    if not (status.done and status.done.has_versions_of(study)):
        _note_unrated(status, study, unrated_now(study))
    return status


def _note_unrated(status: Status, study: Study, unrated: list[tuple[list[str], Unrated]]) -> None:
    status.unrated = unrated if sees_experts(study) else []
    status.unrated_count = sum(len(events) for events, _ in unrated)
    status.has_unused_answers = any(why.causes for _, why in unrated)


def _uncensored_status(study: Study) -> Status:
    status = brief_status(study)
    done = status.done
    if done and done.has_versions_of(study):
        return status
    now = frozen_now(study)
    status.awaited = now.fields["awaited"]
    status.problems = [problem for problem in now.problems if not (now.unrated and problem.code in EXPLAINED)]
    _note_unrated(status, study, now.unrated)
    if done and _is_outdated(done, study):
        status.outdated_by = "panel" if has_same_model(study, done.revision_number) else "model or its method"
    return status


def why_out_of_date(run: Run) -> list[str]:
    """Say how the study has moved on from a finished run, in words that tell of no one expert. Empty if it has not."""
    # Afresh, since the reader's copy may have been stripped of what is compared.
    stored = Run.objects.select_related("study__panel").get(pk=run.pk)
    if changes := changes_since_run(stored):
        return changes
    return ["The panel has other seats, or awaits other experts."] if _is_outdated(stored, stored.study) else []


def _is_outdated(run: Run, study: Study) -> bool:
    if run.has_versions_of(study):
        return False
    now = frozen_now(study).fields
    return any(getattr(run, key) != now[key] for key in ("awaited", "seat_count")) or not has_file_of(run, study)
