"""What `elicitree demo` serves: the examples, analysed, and one panel with a seat still open."""

from django.db import transaction

from accounts import administration
from accounts.models import User
from accounts.users import add_user
from elicitation import seats
from elicitation.models import Seat
from studies import files, queueing, statements
from studies.examples import SUMMARIES, example
from studies.examples.statements import STATEMENTS
from studies.models import Run, Study
from studies.runs import attempts

LEAD = "lead@example.org"
_OPEN_TITLE = "Gas leak from an offshore pipeline: your turn to rate"
_OPEN_DESCRIPTION = (
    "A copy of a published study of what can make an offshore gas pipeline leak. Three experts have rated the "
    "causes for which there are no data, and the fourth seat is open. Think of one kilometre of pipe over one year."
)


def prepare() -> tuple[User, Seat]:
    """The lead and a seat that is still open. What was done in an earlier demo stays."""
    lead = add_user(LEAD, by="demo")
    administration.appoint(lead, by="demo")
    with transaction.atomic():
        if not lead.memberships.exists():
            for name in reversed(SUMMARIES):
                study = files.create_study(example(name), lead, "Copied an example")
                statements.save(study, STATEMENTS[name], lead)
                queueing.start(study, lead)
        seat = _open_seat(lead)
    for run in Run.objects.filter(status=Run.Status.QUEUED):
        attempts.execute(run.pk)
    return lead, seat


def _open_seat(lead: User) -> Seat:
    study = Study.objects.filter(memberships__user=lead, panel__title=_OPEN_TITLE, archived_at=None).first()
    if study is None:
        copy = example("offshore-pipeline").model_copy(update={"title": _OPEN_TITLE, "description": _OPEN_DESCRIPTION})
        study = files.create_study(copy, lead, "Copied an example")
    return seats.active_seats(study.panel).filter(ratings=None).first() or seats.add_seat(study.pk, lead)
