"""Comments and the state of sign-off, for any page of a study."""

from collections import Counter
from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone

from presentation.register import Entry, by_owner, is_worth_reporting
from studies.access import latest_signed_run, may_sign
from studies.changes_since import changes_since
from studies.duties import register_of
from studies.models import Run, SignOff, Statements, Study
from studies.review import comments, signing
from studies.review.comments import Thread

register = template.Library()


@register.inclusion_tag("studies/review/comments_on.html", takes_context=True)
def comments_on(
    context: template.Context, element_id: str = "", run: Run | None = None, is_cause: bool = False
) -> dict[str, Any]:
    """Show the comments on the element that has this id, or had it in the run, or else on the whole study."""
    study = context["study"]
    revision = run.revision_number if run else study.revision_number
    place = ("cause" if is_cause else "id", str(element_id))
    about = comments.placed(study, revision, place) if element_id else comments.About()
    threads = comments.threads_of(study, element_key=about.key) if about else []
    back = f"{context['request'].get_full_path()}#comments"
    return {"study": study, "about": about, "revision": revision, "threads": threads, "back": back}


@register.simple_tag
def subject_of(study: Study, thread: Thread) -> comments.About:
    return comments.about(study, thread.opening.element_key, thread.opening.element_name)


@register.simple_tag
def comment_counts(study: Study) -> dict[str, int]:
    return dict(Counter("open" if thread.is_open else "resolved" for thread in comments.threads_of(study)))


@register.simple_tag
def open_comments_by_place(study: Study) -> dict[tuple[str, str] | None, int]:
    return Counter(subject_of(study, thread).place for thread in comments.threads_of(study) if thread.is_open)


@register.filter
def count_for(counts: dict[tuple[str, str], int], row: dict[str, Any]) -> int:
    """Look up the count for a row of the Model page's table."""
    return counts.get((row["parameter"], row["element"].id), 0)


@register.simple_tag
def statements_of(study: Study) -> Statements:
    return register_of(study).wording


@register.inclusion_tag("studies/register/table.html")
def register_table(entries: list[Entry], at: datetime | None = None) -> dict[str, Any]:
    """Show a register to be read, with what is overdue at this time or now."""
    day = (at or timezone.now()).date()
    return {"rows": [(owner, one, one.is_overdue(day)) for owner, one in by_owner(entries)]}


@register.inclusion_tag("studies/review/signed_state.html")
def signed_state(study: Study, run: Run | None = None) -> dict[str, Any]:
    """Show who signed this run, or by default the latest signed one, and what has changed since."""
    is_signable = bool(run and run.status == Run.Status.DONE and may_sign(study))
    return _state(run or latest_signed_run(study)) | {"study": study, "is_signable": is_signable}


@register.simple_tag
def signing_of(study: Study, run: Run | None) -> dict[str, Any]:
    """Give the Report page the state of this run or, if it is unsigned, of the latest that is signed."""
    run = run if run and run.status == Run.Status.DONE else None
    is_signed = bool(run and run.sign_offs.exists())
    state = _state(run if is_signed else latest_signed_run(study))
    is_reworded = is_signed and state["sign_offs"][-1].statements != statements_of(study)
    return state | {"offered": run, "is_signed": is_signed, "is_reworded": is_reworded, "may_sign": may_sign(study)}


@register.inclusion_tag("studies/review/signed_badge.html", takes_context=True)
def signed_badge(context: template.Context, run: Run) -> dict[str, Any]:
    # Kept on the request, so that a list of runs asks once.
    known = vars(context["request"]).setdefault("signed_runs", {})
    if run.study_id not in known:
        known[run.study_id] = set(SignOff.objects.filter(run__study=run.study_id).values_list("run_id", flat=True))
    return _state(run) if run.pk in known[run.study_id] else {}


def _state(run: Run | None) -> dict[str, Any]:
    every = list(run.sign_offs.all()) if run else []
    sign_offs = signing.of_latest_wording(every)
    return {
        "run": run,
        "sign_offs": sign_offs,
        "others": [one for one in every if one not in sign_offs],
        "changes": changes_since(sign_offs[-1]) if sign_offs else [],
        "has_other_register": lambda: bool(sign_offs) and _has_other_register(sign_offs[-1]),
    }


def _has_other_register(sign_off: SignOff) -> bool:
    entries = register_of(sign_off.run.study).entries
    return entries != sign_off.register if sign_off.register else is_worth_reporting(entries)
