"""What the benchmarks put into an installation's database, and read back. `Installation.call` runs these."""

from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.test import Client
from django.urls import reverse

from accounts import administration
from accounts.models import AuditEntry, User
from accounts.tokens import create_api_token
from accounts.users import add_user, user_for
from benchmarks.generated import TERMS
from elicitation import drafts, invitations
from elicitation.models import Listing, Panel, Question, Rating, Round, Seat
from elicitation.questions import current_questions
from engine.study.schema import Study as StudyFile
from engine.study.validation import validate
from studies import files, queueing, statements
from studies.access import get_study
from studies.demo import STATEMENTS
from studies.examples import example
from studies.models import Membership, Revision, Role, Run, Study
from studies.queueing import ANALYSES, RUNS
from studies.review import signing
from studies.runs.comparisons import COMPARISONS, comparison_of

_QUESTIONS = 20
_PROFILE = {"title": "Engineer", "years": 12, "education": "Master"}
# With the way from each to its study, and each after those that it points to.
_TABLES: dict[Any, str] = {
    **dict.fromkeys((Panel, Study), "pk"),
    **dict.fromkeys((Membership, Revision, Run, AuditEntry), "study_id"),
    **dict.fromkeys((Round, Question, Seat), "panel"),
    Listing: "round__panel",
    Rating: "seat__panel",
}


def _lead() -> User:
    return add_user("lead@example.org", by="benchmark")


def token() -> str:
    return create_api_token(_lead(), "benchmark")


def _rated_tree(expert_count: int) -> StudyFile:
    experts = [f"E{number + 1}" for number in range(expert_count)]
    events = [
        {"id": f"X{n}", "label": f"Component {n} fails"}
        | {"ratings": {expert: TERMS[(n + m) % len(TERMS)] for m, expert in enumerate(experts)}}
        for n in range(_QUESTIONS)
    ]
    gates = [{"id": "TOP", "type": "or", "inputs": [event["id"] for event in events]}]
    panel = [{"id": expert, **_PROFILE} for expert in experts]
    return validate({"format": 1, "title": "A rated tree", "experts": panel, "events": events, "gates": gates})


def _cookie(browser: Client) -> str:
    return f"{settings.SESSION_COOKIE_NAME}={browser.cookies[settings.SESSION_COOKIE_NAME].value}"


def _join(seat: Seat, by: User) -> str:
    """The cookie of an expert who has followed a link and agreed."""
    browser = Client(SERVER_NAME="127.0.0.1")
    browser.post(invitations.copy_link(seat, by))
    return _cookie(browser)


def _sign_in(user: User) -> str:
    browser = Client()
    browser.force_login(user)
    return _cookie(browser)


@transaction.atomic
def seat_experts(count: int, panel_size: int) -> list[dict[str, Any]]:
    """Experts who are revising imported ratings, so that each can submit at any time."""
    experts = []
    for first in range(0, count, panel_size):
        lead = add_user(f"lead{first}@example.org", by="benchmark")
        panel = files.create_study(_rated_tree(min(panel_size, count - first)), lead, "Created").panel
        questions = [question.meaning for question in current_questions(panel)]
        experts += [{"seat": str(s.pk), "cookie": _join(s, lead), "questions": questions} for s in panel.seats.all()]
    return experts


def answers() -> dict[str, dict[str, Any]]:
    """By seat: the choice and rationale that its form shows for each question, and the rationales it submitted."""
    return {
        str(seat.pk): {
            "shown": {e.question.meaning: [e.fields["choice"], e.fields["rationale"]] for e in drafts.entries_of(seat)},
            "submitted": list(seat.ratings.exclude(rationale="").values_list("rationale", flat=True)),
        }
        for seat in Seat.objects.exclude(consented_at=None).select_related("panel")
    }


def _analysed(study: Study, by: User) -> Run:
    run = queueing.start(study, by)
    RUNS.execute(run.pk)
    return Run.objects.defer(None).get(pk=run.pk, status=Run.Status.DONE)


def _rate_again(study: Study, times: int) -> None:
    ratings = list(Rating.objects.filter(seat__panel=study.pk).order_by("pk"))
    for _ in range(times):
        for rating in ratings:
            rating.pk = None
        Rating.objects.bulk_create(ratings)


@transaction.atomic
def _multiply(study: Study, copies: int) -> None:
    """Copy a study row by row, with its run and its log, which is much quicker than making and analysing each."""
    new_keys: dict[tuple[Any, ...], Any] = {}
    for model, path in _TABLES.items():
        key, originals = model._meta.pk, list(model._base_manager.filter(**{path: study.pk}).order_by("pk").values())
        links = {one.attname: one.related_model for one in model._meta.fields if one.related_model in _TABLES}
        links |= {"study_id": Study} if model is AuditEntry else {}
        made = {}
        for copy in range(copies):
            for row in originals:
                kept = {name: value for name, value in row.items() if name != key.attname}
                linked = {name: new_keys[target, copy, row[name]] for name, target in links.items()}
                made[copy, row[key.attname]] = model(**kept | linked)
        model._base_manager.bulk_create(made.values(), batch_size=2000)
        new_keys |= {(model, *old): new.pk for old, new in made.items()}


def _viewed_study(lead: User, ratings_an_answer: int) -> Study:
    study = files.create_study(example("gas-release"), lead, "Copied an example")
    statements.save(study, STATEMENTS["gas-release"], lead)
    _rate_again(study, ratings_an_answer - 1)
    study = get_study(lead, study.pk)
    first, second = (study.runs.get(pk=_analysed(study, lead).pk) for _ in range(2))
    COMPARISONS.execute(comparison_of(first, second).pk)
    reviewer = user_for("reviewer@example.org", lead)
    study.memberships.create(user=reviewer, role=Role.REVIEWER)
    signing.sign(second, reviewer)
    return study


def fill(study_count: int, ratings_an_answer: int) -> dict[str, Any]:
    """One study to look at, among others. One lead has only that study, and another has them all."""
    lead, busy = _lead(), add_user("busy@example.org", by="benchmark")
    administration.appoint(lead, by="benchmark")
    viewed = _viewed_study(lead, ratings_an_answer)
    viewed.memberships.create(user=busy, role=Role.LEAD)
    other = files.create_study(_rated_tree(5), busy, "Created")
    _analysed(other, busy)
    ANALYSES.child.stop()
    _multiply(other, study_count - 2)
    if connection.vendor == "postgresql":
        # Autovacuum would, within a minute.
        connection.cursor().execute("ANALYZE")
    seat = viewed.panel.seats.all()[0]
    return {
        "cookies": {"lead": _sign_in(lead), "busy": _sign_in(busy), "expert": _join(seat, lead)},
        "study": viewed.get_absolute_url(),
        "run": str(viewed.runs.all()[0].pk),
        "form": reverse("elicitation:seat", args=[seat.pk]),
        "event": next(event.id for event in example("gas-release").events if event.ratings),
        "gate": example("gas-release").gates[0].id,
        "ratings": Rating.objects.count(),
    }
