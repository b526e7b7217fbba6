"""One small study with a lead, a reviewer, an expert and an outsider, and the things that they do.

Transactions really commit in these tests, so whatever is queued on commit is queued. No worker listens: `work` does
what one would.
"""

import json

import pytest
from django.contrib.contenttypes.management import create_contenttypes
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.db.models.signals import post_migrate
from django.test import Client
from django.urls import reverse

from accounts.tokens import create_api_token
from accounts.users import add_user
from api import policies
from elicitation import drafts, invitations, mail
from elicitation.models import Invitation
from elicitation.questions import current_questions
from engine.study.validation import validate
from studies import files
from studies.models import Release, Role, Run
from studies.queueing import RUNS

PROFILE = {"title": "Engineer", "years": 12, "education": "Master"}


def tank(**changes):
    """A study file in which E1 has rated both events and E2 neither."""
    return {
        "format": 1,
        "title": "Tank overflow",
        "scale": "five-term",
        "method": {"weighting": "profile"},
        "experts": [{"id": "E1", "title": "Technician", "years": 7, "education": "HND"}, {"id": "E2"}],
        "events": [
            {"id": "GAUGE", "label": "Gauge sticks", "ratings": {"E1": "M"}},
            {"id": "ALARM", "label": "Alarm is missed", "ratings": {"E1": "L"}},
            {"id": "VALVE", "label": "Valve stays open", "probability": 0.01},
        ],
        "gates": [
            {"id": "TOP", "label": "Tank overflows", "type": "and", "inputs": ["GAUGE", "LATE"]},
            {"id": "LATE", "type": "or", "inputs": ["ALARM", "VALVE"]},
        ],
    } | changes


def tank_rated(gauge, alarm, **changes):
    file = tank(**changes)
    file["events"][0]["ratings"], file["events"][1]["ratings"] = gauge, alarm
    return file


def create(file, by):
    return files.create_study(validate(file, open_panel=True), by, "Created")


def replace(study, file, by):
    return files.replace_file(study, validate(file, open_panel=True), by, "Replaced").notes.all


def ratings_in(study):
    return {event["id"]: event["ratings"] for event in files.current_file(study)["events"] if "ratings" in event}


def upload(content, name="study.yaml"):
    return {"file": SimpleUploadedFile(name, content if isinstance(content, bytes) else json.dumps(content).encode())}


def url(name, *arguments):
    return reverse(name, args=[getattr(argument, "pk", argument) for argument in arguments])


def browser_of(user):
    browser = Client()
    browser.force_login(user)
    return browser


def script_of(user):
    # The users of earlier tests had the same numbers.
    policies.unwritten.clear()
    return Client(headers={"Authorization": f"Token {create_api_token(user, 'tests')}"})


def work():
    """Send the queued mail and execute the queued runs. Returns those runs as they ended."""
    for invitation in Invitation.objects.filter(delivery=Invitation.Delivery.QUEUED):
        mail.INVITATION_MAIL.execute(invitation.pk)
    queued = list(Run.objects.filter(status=Run.Status.QUEUED).order_by("number").values_list("pk", flat=True))
    for run_id in queued:
        RUNS.execute(run_id)
    return [Run.objects.get(pk=run_id) for run_id in queued]


def release_as_pooled(study):
    """Reviewers get the pooled edition of each finished run, whatever its panel: the most that they could ever see."""
    for run in study.runs.filter(status=Run.Status.DONE):
        Release.objects.update_or_create(run=run, defaults={"dangers": []})


class Expert(Client):
    """The browser of an expert who has followed a copied link and pressed its button."""

    def __init__(self, seat, invited_by):
        super().__init__()
        self.seat, self.sequence = seat, 0
        self.link = invitations.copy_link(seat, invited_by)
        assert self.post(self.link).status_code == 302

    def at(self, page):
        return url(f"elicitation:{page}", self.seat)

    def give_profile(self, **changes):
        assert self.post(self.at("profile"), PROFILE | changes).status_code == 302

    def save(self, position, **fields):
        self.sequence += 1
        question = current_questions(self.seat.panel)[position]
        return self.post(self.at("autosave"), {"question": question.meaning, "sequence": self.sequence} | fields)

    def submit(self):
        return self.post(self.at("review"), {"reviewed": drafts.fingerprint(drafts.entries_of(self.seat))})

    def rate(self, *terms, **profile):
        """The whole form: a profile, a term or `abstain` for each question, and Submit."""
        self.give_profile(**profile)
        for position, term in enumerate(terms):
            assert self.save(position, choice=term if term == "abstain" else f"term:{term}").json()["answered"]
        assert self.submit().url == self.at("seat")


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """On SQLite, tables are emptied between tests by DELETE, which the audit log refuses.

    So that trigger is dropped. Gives the statements that make it again.
    """
    # Django would refill these two tables after each test, and nothing reads them.
    post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")
    post_migrate.disconnect(create_contenttypes)
    if connection.vendor != "sqlite":
        return []
    with django_db_blocker.unblock(), connection.cursor() as cursor:
        triggers = cursor.execute("SELECT sql FROM sqlite_master WHERE name = 'audit_refuses_delete'").fetchall()
        cursor.execute("DROP TRIGGER IF EXISTS audit_refuses_delete")
    return [sql for (sql,) in triggers]


@pytest.fixture
def lead(transactional_db):
    return add_user("lead@example.org", by="tests")


@pytest.fixture
def study(lead):
    return create(tank(), lead)


@pytest.fixture
def reviewer(study):
    user = add_user("reviewer@example.org", by="tests")
    study.memberships.create(user=user, role=Role.REVIEWER)
    return user


@pytest.fixture
def outsider(transactional_db):
    return add_user("outsider@example.org", by="tests")


@pytest.fixture
def seat(study):
    """The seat that is still open."""
    return study.panel.seats.get(number=2)


@pytest.fixture
def expert(seat, lead):
    return Expert(seat, lead)


@pytest.fixture
def lead_browser(lead):
    return browser_of(lead)


@pytest.fixture
def lead_script(lead):
    return script_of(lead)


@pytest.fixture
def mail_server(settings, mailoutbox):
    """The mail that is sent, on an installation that can send it."""
    settings.MAIL_CONFIGURED = True
    return mailoutbox
