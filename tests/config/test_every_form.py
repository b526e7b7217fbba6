"""Every form that can be found by following links is sent three times, and acts once."""

import copy
from urllib.parse import parse_qs, urlsplit

import pytest
from django.apps import apps
from django.db import connection
from django.urls import resolve

from accounts import administration
from accounts.links import password_link
from accounts.tokens import create_api_token
from accounts.users import add_user
from config.backups import databases
from elicitation import consent, invitations, seats
from elicitation.models import Channel
from studies import queueing, revisions
from studies.models import Role
from tests.accounts.steps import PASSWORD, with_password
from tests.markup import Markup, crawl, real_browser
from tests.people import Expert, create, replace, tank, upload, url
from tests.scenarios import finish_runs
from tests.studies.test_access import ROUTES

TABLES = [model._meta.db_table for model in apps.get_models(include_auto_created=True)]
TYPED = {
    "email": "somebody@example.org",
    "username": "lead@example.org",
    "password": PASSWORD,
    "old_password": PASSWORD,
    "new_password1": f"{PASSWORD}, changed",
    "new_password2": f"{PASSWORD}, changed",
    "title": "Tank overflow",
    "label": "Typed",
    "text": "A comment",
    "scope": "One tank",
    "observed-0-element": "TOP",
}
PASTED = {
    "studies:import": "id\tlabel\tprobability\nPUMP\tPump fails\t0.1",
    "studies:import-records": "event\tcount\tout of\nVALVE\t1\t10",
}
# Only scripts post to the first two, and the third needs a sign-on provider.
NOT_MET = {"elicitation:autosave", "studies:preview", "accounts:unlink"}


def everything():
    """The rows of each table."""
    found = {}
    with connection.cursor() as cursor:
        for table in TABLES:
            cursor.execute(f"SELECT * FROM {table} ORDER BY 1")
            found[table] = cursor.fetchall()
    return found


def put_back(saved):
    changed = [table for table, rows in everything().items() if rows != saved[table]]
    if changed:
        with databases.rewriting(changed), connection.cursor() as cursor:
            for table in changed:
                databases.empty(table)
                for row in saved[table]:
                    cursor.execute(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(row))})", row)


def route_of(address):
    return resolve(urlsplit(address).path).view_name


def kind_of_page(address):
    query = parse_qs(urlsplit(address).query, keep_blank_values=True)
    return route_of(address), *query, *query.get("new", ())


def filled_in(press):
    typed = {}
    for name, attrs in press.empty.items():
        if attrs.get("type") == "file":
            typed[name] = upload(tank(title="Uploaded"))["file"] if "required" in attrs else ""
        elif attrs.get("type") in ("checkbox", "radio"):
            typed |= {name: attrs.get("value", "on")} if "required" in attrs else {}
        elif name == "pasted":
            typed[name] = PASTED[route_of(press.action)]
        elif name in TYPED or "required" in attrs:
            typed[name] = attrs.get("first option") or TYPED.get(name, "1")
    return typed


def ending(reply):
    cookies = {name: cookie.value for name, cookie in reply.cookies.items()}
    return reply.status_code, reply.get("Location"), cookies, reply.content


class Walk:
    def __init__(self):
        self.pressed, self.acted, self.faults = set(), set(), []

    def through(self, browser, *starts):
        pages = (page for _, page in crawl(browser, starts, kind_of_page))
        self._press_each(browser, [press for page in pages for press in page.presses])

    def _press_each(self, browser, presses):
        kinds = {(*kind_of_page(one.action), one.label.split()[0].rstrip(":")): one for one in reversed(presses)}
        if not (new := [press for kind, press in kinds.items() if kind not in self.pressed]):
            return
        self.pressed |= kinds.keys()
        before, cookies = everything(), copy.deepcopy(browser.cookies)
        for press in new:
            self._press_thrice(browser, press, before)
            put_back(before)
            browser.cookies = copy.deepcopy(cookies)

    def _press_thrice(self, browser, press, before):
        cookies = copy.deepcopy(browser.cookies)
        first = press.by(browser, follow=False, **filled_in(press))
        after, later_cookies = everything(), browser.cookies
        if after != before:
            self.acted.add(route_of(press.action))
        # A double click has not heard of the first reply's cookies, and a reload has.
        for repeat, browser.cookies in (("double click", cookies), ("reload", later_cookies)):
            again = press.by(browser, follow=False, **filled_in(press))
            if after != before and ending(again) != ending(first):
                self.faults.append(f"A {repeat} on {press.label} at {press.action} ends otherwise.")
        if everything() != after:
            self.faults.append(f"{press.label} at {press.action} acts again.")
        # What it leads to may be the only way to another form.
        self._press_each(
            browser, Markup(browser.get(first.url, follow=True) if first.status_code == 302 else first).presses
        )


@pytest.fixture
def study(lead, reviewer_user):
    """With something for each button to act on."""
    file = tank(scenarios=[{"id": "WHATIF", "observed": ["GAUGE"]}])
    file["events"][2] |= {"prior_weight": 50, "records": [{"count": 1, "out_of": 20}]}
    file["events"].append({"id": "FILLING", "frequency": 0.1, "unit": "per delivery"})
    spill = {"id": "SPILL", "path": ["TOP"], "severity": "minor", "losses": {"litres": 100}}
    file["event_trees"] = [{"id": "TREE", "initiator": "FILLING", "outcomes": [spill]}]
    file["appraisal"] = {"currency": "EUR", "years": 10}
    file["measures"] = [{"id": "BETTER", "changes": [{"event": "VALVE", "factor": 0.1}]}]
    study = create(file, lead)
    study.memberships.create(user=reviewer_user, role=Role.REVIEWER)
    replace(study, file | {"description": "Changed"}, lead)
    seats.update_seat(seats.add_seat(study.pk, lead), lead, email="expert@example.org")
    seats.remove_seat(seats.add_seat(study.pk, lead), lead)
    queueing.start(study, lead)
    finish_runs()
    return study


@pytest.fixture
def reviewer_user(transactional_db):
    return with_password(add_user("reviewer@example.org", by="tests"))


def with_another_scenario(document):
    return document | {"scenarios": [*document["scenarios"], {"id": "OTHER", "observed": ["ALARM"]}]}


def test_every_form_acts_once(study, lead, reviewer_user, seat, mail_server):
    administration.appoint(with_password(lead), by="tests")
    create_api_token(lead, "to be revoked")
    walk, visitor = Walk(), real_browser()
    walk.through(visitor, invitations.copy_link(seat, lead), visitor.get(password_link(reviewer_user)).url)

    expert = Expert(seat, lead)
    expert.give_profile()
    for position in (0, 1):
        expert.save(position, choice="term:H")
    walk.through(expert, expert.at("review"), expert.at("consent"), expert.at("erase"))
    question = study.panel.calibration_questions.create(name="DEPTH", label="Depth of the well", answer=5)
    walk.through(expert, expert.at("calibration"))

    seat.quantiles.create(question=question, values=[1, 2, 3], channel=Channel.COPIED)
    queueing.start(study, lead)
    finish_runs()
    study.refresh_from_db()
    revisions.edit(study, with_another_scenario, lead, "Left the run out of date", based_on=None)
    starts = url("studies:seat", study, seat.number), url("accounts:user", reviewer_user), study.get_absolute_url()
    walk.through(real_browser(lead), *starts)
    walk.through(real_browser(reviewer_user), url("studies:sign-off", study, 1))
    consent.set_confidential(study.pk, True, lead)
    study.runs.update(awaited=[])
    walk.through(real_browser(lead), url("studies:release", study, 1))

    assert walk.faults == []
    # If a new route is missing here, give the study what it takes for its form to be shown.
    posted = {name for name, methods in ROUTES.items() if "POST" in methods and not name.startswith("api:")}
    assert posted - {route for route, *_ in walk.pressed} == NOT_MET
    assert walk.acted >= {
        *("studies:records", "studies:panel", "studies:calibration", "studies:copy-study", "studies:mail-all"),
        *("studies:edit-scenario", "studies:import", "studies:new", "accounts:account", "elicitation:join"),
        *("studies:edit-measure", "studies:delete-measure", "studies:adopt-measure"),
        *("studies:release", "studies:add-outcomes", "studies:matrix-unit"),
    }
