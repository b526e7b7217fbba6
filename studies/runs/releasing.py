"""A lead's release of a run to the reviewers of a confidential study."""

from accounts import audit
from accounts.models import User
from elicitation.panels import locked
from engine.study.problems import Problem, StudyError
from studies.disclosure import assessed
from studies.models import Release, Run


def obstacle_to(run: Run) -> Problem | None:
    """Say why the run cannot be released, if it cannot."""
    if not run.study.panel.is_confidential:
        return Problem("not-confidential", "run", "The panel is named, so its reviewers see every run already.")
    if run.status != Run.Status.DONE:
        return Problem(f"run-{run.status}", "run", "Only a run with results can be released.")
    if run.awaited:
        message = (
            "A provisional run cannot be released, since a later one would show the awaited answers by the difference. "
            "Wait for those experts, close the round or exclude them, and release the run that follows."
        )
        return Problem("provisional", "run", message)
    return None


def release(run: Run, by: User) -> Release:
    """Let the reviewers see the run, for good. Releasing it again changes nothing. Raises StudyError."""
    # The lock puts releases in an order, and each is judged beside those before it.
    with locked(run.study_id):
        if (made := Release.objects.filter(run=run).first()) is None:
            if problem := obstacle_to(run):
                raise StudyError([problem])
            made = Release.objects.create(run=run)
            audit.record(run.study_id, by, "run-released", run=run.number)
    return assessed(made)
