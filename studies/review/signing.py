"""A reviewer's sign-off of one finished run, with the statements and the register that they read."""

import secrets
from dataclasses import asdict

from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts import audit
from accounts.models import User
from elicitation import panels
from engine.signatures import sha256_of, signed_content
from presentation.register import is_worth_reporting
from studies import statements
from studies.access import get_study_to_review, runs_of
from studies.duties import register_of
from studies.models import Release, Run, SignOff, Statements
from studies.review import comments

# Sent with `run`, under the panel's lock.
run_signed = Signal()


def sign_offs_of(run: Run) -> list[SignOff]:
    """List the sign-offs of the statements signed last, oldest first. No edit by a lead changes which they are."""
    return of_latest_wording(list(run.sign_offs.all()))


def of_latest_wording(every: list[SignOff]) -> list[SignOff]:
    return [one for one in every if one.statements == every[-1].statements]


def standing_sign_off(run: Run, by: User, words: Statements) -> SignOff | None:
    """Find the reviewer's sign-off of these statements.

    There is none once others were signed after them, so that signing again can bring these back into the report.
    """
    return next((one for one in reversed(sign_offs_of(run)) if one.user_id == by.pk and one.statements == words), None)


def sign(
    run: Run,
    by: User,
    remark: str = "",
    *,
    statements_number: int | None = None,
    revision_number: int | None = None,
    last_comment: int | None = None,
) -> SignOff:
    """Sign the run with the statements, register and comments that the reviewer saw, by default the present ones.

    Signing the same again gives the first sign-off. Raises PermissionDenied, Http404 and ValidationError.
    """
    with panels.locked(run.study_id):
        study = get_study_to_review(by, run.study_id, to_sign=True)
        run = get_object_or_404(runs_of(study).defer(None), pk=run.pk)
        if run.status != Run.Status.DONE:
            raise ValidationError("Only a run with results can be signed.")
        number = statements.current_number(study) if statements_number is None else statements_number
        register = register_of(study, revision_number, number)
        words = register.wording
        if earlier := standing_sign_off(run, by, words):
            if earlier.remark != remark:
                raise ValidationError("You have signed this already, and a sign-off cannot be changed.")
            return earlier
        now, salt = timezone.now().replace(microsecond=0), secrets.token_hex(32)
        particulars = asdict(words) | {
            "study": str(study.pk),
            "run": run.number,
            "run_id": str(run.pk),
            "provisional": bool(run.awaited),
            "open_comments": sum(thread.is_open for thread in comments.threads_of(study, until=last_comment)),
            "signer": by.email,
            "signed_at": now.isoformat(),
            "remark": remark,
        }
        if is_worth_reporting(register.entries):
            particulars["register"] = list(map(asdict, register.entries))
        packed = run.unpacked()
        full = run.study_file, packed.chunks("results")
        pooled = packed.chunks("pooled_file"), packed.chunks("pooled_results")
        content = signed_content(particulars, full=full, pooled=pooled, salt=salt)
        sign_off = run.sign_offs.create(
            user=by, statements_number=number, signed_at=now, content=content, sha256=sha256_of(content), salt=salt
        )
        # Should a named panel become confidential, its reviewers keep what they signed.
        Release.objects.get_or_create(run=run)
        audit.record(study.pk, by, "run-signed", run=run.number, sign_off=sign_off.sha256)
        run_signed.send(SignOff, run=run)
    return sign_off
