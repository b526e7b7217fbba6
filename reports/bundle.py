"""A run as the bundle that `elicitree verify` checks."""

from engine.verifying.bundles import Signed, packed
from reports.subject import Subject
from studies.editions import file_of, results_of


def as_bundle(subject: Subject) -> bytes:
    """The run's files go in exactly as they are stored, since those bytes are what a sign-off binds."""
    run = subject.run
    return packed(
        file_of(run, subject.edition),
        results_of(run, subject.edition),
        [Signed(one.content.encode(), one.salt if subject.shows_experts else "") for one in subject.every_sign_off],
        {"study": str(run.study_id), "run": run.number, "run_id": str(run.pk), "pooled": not subject.shows_experts},
    )
