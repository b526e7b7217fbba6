"""A run as the bundle that `elicitree verify` checks."""

from engine.verifying.bundles import Signed, packed
from reports.subject import Subject
from studies.runs.pooled import file_of, results_of


def as_bundle(subject: Subject) -> bytes:
    """The run's files go in exactly as they are stored, since those bytes are what a sign-off binds."""
    run = subject.run
    return packed(
        file_of(run),
        results_of(run),
        [Signed(one.content.encode(), "" if subject.is_pooled else one.salt) for one in subject.every_sign_off],
        {"study": str(run.study_id), "run": run.number, "run_id": str(run.pk), "pooled": subject.is_pooled},
    )
