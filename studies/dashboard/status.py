"""Where a study stands: its latest results, whether they still hold, and what is under way."""

from dataclasses import dataclass, field
from functools import lru_cache

from engine.study.problems import Problem
from studies.access import finished_runs_of, runs_of
from studies.files import version_tag
from studies.freezing import AWAITING, freeze
from studies.models import Run, Study
from studies.revisions import has_same_model
from studies.runs import pooled
from studies.runs.reading import collector_paused


@dataclass
class Status:
    done: Run | None  # the latest run with results
    latest: Run | None
    token: str  # changes whenever the dashboard would
    outdated_by: str = ""
    problems: list[Problem] = field(default_factory=list)
    unrated_count: int = 0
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


def brief_status(study: Study) -> Status:
    """Cheap enough to ask for several times a second."""
    latest = runs_of(study).first()
    done = latest if latest and latest.status == Run.Status.DONE else finished_runs_of(study).first()
    runs = [f"{run.number}{run.status}" for run in (latest, done) if run]
    # Not `version_tag`, which costs a query.
    return Status(done, latest, "-".join([f"{study.revision_number}.{study.panel.version}", *runs]))


def full_status(study: Study) -> Status:
    """As the user for whom the study was fetched may see it."""
    status = _uncensored_status(study)
    for run in filter(None, (status.done, status.latest)):
        pooled.for_reader(run)
    status.awaited = pooled.awaited_for(study, status.awaited)
    status.problems = pooled.problems_for(study, status.problems)
    return status


def _uncensored_status(study: Study) -> Status:
    status = brief_status(study)
    done = status.done
    if done and done.has_versions_of(study):
        return status
    sha256, status.awaited, problems = _as_it_stands(study, version_tag(study))
    status.problems = [problem for problem in problems if problem.code != AWAITING]
    status.unrated_count = len(problems) - len(status.problems)
    if done and (done.sha256, done.awaited) != (sha256, status.awaited):
        status.outdated_by = "panel" if has_same_model(study, done.revision_number) else "model or its method"
    return status


@lru_cache(maxsize=32)
def _as_it_stands(study: Study, version: str) -> tuple[str, list[dict[str, str]], list[Problem]]:
    """Freezing checks the whole study, so it is done once for each `version` of it."""
    with collector_paused():
        now = freeze(study)
    return now.fields["sha256"], now.fields["awaited"], now.problems
