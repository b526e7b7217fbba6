"""What `elicitree demo` serves: the examples, analysed, and one panel with a seat still open."""

from django.db import transaction

from accounts import administration
from accounts.models import User
from accounts.users import add_user
from elicitation import seats
from elicitation.models import Seat
from studies import files, queueing, statements
from studies.examples import SUMMARIES, example
from studies.models import Run, Statements, Study
from studies.queueing import RUNS

_REBUILT = "It rebuilds a published study to show the method, and is no assessment of any installation today."
_INVENTED = "The model and every number are invented, and describe nothing real."
_INDEPENDENT = "The events are independent of each other: no common cause is modelled."

STATEMENTS = {
    "offshore-pipeline": Statements(
        "The chance that one kilometre of an offshore gas pipeline leaks within one year, through failure in service, "
        f"natural hazards or third parties. What follows a leak is left out. {_REBUILT}",
        (_INDEPENDENT, "Events with data have the paper's values, which are taken as exact."),
    ),
    "platform-gas-leak": Statements(
        "What can follow an oil or gas leak in the process area of an offshore platform, up to a fire that reaches "
        f"other areas. The causes of the leak and the harm done are left out. {_REBUILT}",
        (_INDEPENDENT, "A barrier has the same chance of failing on every path that it lies on."),
    ),
    "subsea-leak": Statements(
        "The chance of a leak in a subsea production system: its wells, pipes, connectors and key facilities. "
        f"What follows a leak is left out. {_REBUILT}",
        (_INDEPENDENT, "The paper's pooled probabilities are taken as exact, since it prints no single ratings."),
    ),
    "xinda-pipeline": Statements(
        "How construction work near a crude oil pipeline can lead to a breach, and to an explosive mixture in a "
        f"sewer. {_REBUILT}",
        (_INDEPENDENT, "The experts' terms are read as probabilities directly, with no conversion."),
    ),
    "gas-release": Statements(
        "Gas released from one separator by overpressure, corrosion, impact or a maintenance error, and what follows "
        f"it, up to a lasting jet fire. {_INVENTED}",
        (
            "One shutdown logic serves both the high-pressure trip and the shutdown on gas.",
            "The shutdown logic and the pressure switch are tested once a year.",
            "The chance of ignition is the same for a brief and for a lasting release.",
        ),
    ),
    "tank-farm": Statements(
        f"Overfilling one petrol tank, what can follow for people and property, and what to do about it. {_INVENTED}",
        (
            "One power supply serves the alarm, the trip and any second trip.",
            "The high-high switch and the inlet valve are tested together, once a year.",
            "The worth of a life and the criteria are invented too, and are no advice.",
        ),
    ),
    "drilling-kick": Statements(
        f"A kick during the 14 days of drilling one offshore section, and whether it becomes a blowout. {_INVENTED}",
        (
            "The pump, the power supply and the flow sensor all work when the section begins.",
            "A failed pump or power supply is repaired, and a failed sensor is not.",
            "The experts' belief masses are independent of each other.",
        ),
    ),
}


LEAD = "lead@example.org"
_OPEN_TITLE = "Gas leak from an offshore pipeline: your turn to rate"
_OPEN_DESCRIPTION = (
    "A copy of a published study of what can make an offshore gas pipeline leak. Three experts have rated the "
    "causes for which there are no data, and the fourth seat is open. Think of one kilometre of pipe over one year."
)


def prepare() -> tuple[User, Seat]:
    """Set up the demo, and return its lead and a seat that is still open. What an earlier demo did stays."""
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
        RUNS.execute(run.pk)
    return lead, seat


def _open_seat(lead: User) -> Seat:
    study = Study.objects.filter(memberships__user=lead, panel__title=_OPEN_TITLE, archived_at=None).first()
    if study is None:
        copy = example("offshore-pipeline").model_copy(update={"title": _OPEN_TITLE, "description": _OPEN_DESCRIPTION})
        study = files.create_study(copy, lead, "Copied an example")
    return seats.active_seats(study.panel).filter(ratings=None).first() or seats.add_seat(study.pk, lead)
