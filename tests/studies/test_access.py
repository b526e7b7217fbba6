"""Who may use each route of the project. A new route fails here until it has a line in tests/routes."""

import importlib

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve, reverse

from accounts.models import ApiToken
from accounts.tokens import create_api_token
from elicitation.questions import current_questions
from studies import queueing
from tests.people import browser_of, script_of, work
from tests.processes import ROOT
from tests.routes.who import IN, METHODS, PEOPLE, SIGN_IN

AREAS = [importlib.import_module(f"tests.routes.{path.stem}") for path in (ROOT / "tests" / "routes").glob("*.py")]
# A method that is not listed must be refused to all.
ROUTES = {name: methods for area in AREAS for name, methods in getattr(area, "ROUTES", {}).items()}
VALUES = {name: values for area in AREAS for name, values in getattr(area, "VALUES", {}).items()}


def routes_of(resolver, prefix="", outer=()):
    """Each route's name with the names of its parameters."""
    for route in resolver.url_patterns:
        parameters = (*outer, *route.pattern.regex.groupindex)
        if isinstance(route, URLResolver):
            yield from routes_of(route, f"{prefix}{route.namespace}:" if route.namespace else prefix, parameters)
        else:
            yield f"{prefix}{route.name}", parameters


@pytest.fixture
def addresses(study, lead, expert):
    expert.give_profile()
    run = queueing.start(study, lead)
    work()
    create_api_token(lead, "to be revoked")
    values = {
        "study_id": study.pk,
        "run_id": run.pk,
        "seat_id": expert.seat.pk,
        "number": 1,
        "token": expert.link.split("/")[-2],
        "token_id": ApiToken.objects.get().pk,
        "uidb64": "MQ",
        "rest": "nothing/",
    }
    return {
        name: reverse(name, kwargs={key: (values | VALUES.get(name, {}))[key] for key in parameters})
        for name, parameters in routes_of(get_resolver())
    }


def outcome(reply):
    if reply.status_code == 401 or reply.get("Location", "").startswith(reverse("accounts:sign-in")):
        return SIGN_IN
    # The bodies sent here are incomplete, and only someone who is let in is told so.
    return IN if reply.status_code < 400 or reply.status_code in (400, 409) else reply.status_code


def test_every_route_is_listed_once_and_is_reached_by_its_address(addresses):
    listed = [name for area in AREAS for name in getattr(area, "ROUTES", {})]
    assert sorted(name for name, _ in routes_of(get_resolver())) == sorted(listed)
    assert [name for name, address in addresses.items() if resolve(address).view_name != name] == []
    assert [name for name, methods in ROUTES.items() if not methods or not set(methods) <= set(METHODS)] == []


@pytest.mark.parametrize("person", PEOPLE)
def test_who_may_use_each_route(person, addresses, study, lead, reviewer, outsider, expert):
    user = {"lead": lead, "reviewer": reviewer, "outsider": outsider}.get(person)
    browser = browser_of(user) if user else expert if person == "expert" else Client()
    script, cookies = script_of(user) if user else browser, browser.cookies.output(header="")
    form = f"question={current_questions(study.panel)[0].meaning}"

    def send(client, method, name):
        body = ("{}", "application/json") if name.startswith("api:") else (form, "application/x-www-form-urlencoded")
        # Undone, so that each request meets the same study and the same browser.
        with transaction.atomic():
            reply = client.generic(method, f"{addresses[name]}?id=GAUGE", *body)
            transaction.set_rollback(True)
        browser.cookies.load(cookies)
        return outcome(reply)

    wrong = []
    for name, methods in ROUTES.items():
        for client in {browser, script} if name.startswith("api:") else [browser]:
            for method in METHODS:
                expected = [methods[method][PEOPLE.index(person)]] if method in methods else [405, SIGN_IN]
                if (got := send(client, method, name)) not in expected:
                    wrong.append(f"{method} {name}: {got}, not {expected[0]}")
    assert wrong == []
