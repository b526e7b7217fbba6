"""Who may use each route of the project. A new route fails here until it has a line in ROUTES."""

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from accounts.models import ApiToken
from accounts.tokens import create_api_token
from elicitation.questions import current_questions
from studies.runs import queueing
from tests.people import browser_of, script_of, work

PEOPLE = ("anonymous", "expert", "outsider", "reviewer", "lead")
IN, SIGN_IN = "let in", "asked to sign in"

# What each of PEOPLE gets, in that order. An expert has a seat, and no account.
EVERYONE = (IN, IN, IN, IN, IN)
USERS = (SIGN_IN, SIGN_IN, IN, IN, IN)
MEMBERS = (SIGN_IN, SIGN_IN, 404, IN, IN)
LEADS = (SIGN_IN, SIGN_IN, 404, 403, IN)
ITS_OWNER = (SIGN_IN, SIGN_IN, 404, 404, IN)
ITS_EXPERT = (404, IN, 404, 404, 404)
NOBODY = (404, 404, 404, 404, 404)

# A method that is not listed must be refused to all.
ROUTES = {
    "health": {"GET": EVERYONE},
    "accounts:account": {"GET": USERS, "POST": USERS},
    "accounts:sign-in": {"GET": EVERYONE, "POST": EVERYONE, "PUT": EVERYONE},
    "accounts:sign-out": {"POST": (SIGN_IN,) * len(PEOPLE)},
    "accounts:set-password": dict.fromkeys(("GET", "POST", "PUT", "DELETE"), EVERYONE),
    "accounts:revoke-token": {"POST": ITS_OWNER},
    "accounts:demo": {"GET": NOBODY},
    "api:studies": {"GET": USERS, "POST": USERS},
    "api:study": {"GET": MEMBERS},
    "api:file": {"GET": MEMBERS, "PUT": LEADS},
    "api:experts": {"GET": MEMBERS},
    "api:invitations": {"POST": LEADS},
    "api:runs": {"GET": MEMBERS, "POST": LEADS},
    "api:run": {"GET": MEMBERS},
    "api:results": {"GET": MEMBERS},
    "api:table": {"GET": MEMBERS},
    "api:schema": {"GET": EVERYONE},
    "api:no-such-route": dict.fromkeys(("GET", "POST", "PUT", "DELETE"), NOBODY),
    "elicitation:join": {"GET": EVERYONE, "POST": EVERYONE},
    "elicitation:my-forms": {"GET": EVERYONE},
    "elicitation:fresh-links": {"GET": EVERYONE, "POST": EVERYONE},
    "elicitation:seat": {"GET": ITS_EXPERT},
    "elicitation:profile": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:questions": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:autosave": {"POST": ITS_EXPERT},
    "elicitation:review": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:leave": {"POST": ITS_EXPERT},
    "studies:list": {"GET": USERS},
    "studies:new": {"GET": USERS, "POST": USERS},
    "studies:copy-example": {"POST": USERS},
    "studies:dashboard": {"GET": MEMBERS},
    "studies:analyse": {"POST": LEADS},
    "studies:model": {"GET": MEMBERS},
    "studies:download": {"GET": MEMBERS},
    "studies:replace": {"GET": LEADS, "POST": LEADS},
    "studies:method": {"GET": MEMBERS, "POST": LEADS},
    "studies:settings": {"GET": MEMBERS, "POST": LEADS},
    "studies:panel": {"GET": MEMBERS, "POST": LEADS},
    "studies:mail-all": {"POST": LEADS},
    "studies:preview": {"GET": MEMBERS, "POST": MEMBERS},
    "studies:comparisons": {"GET": MEMBERS, "POST": LEADS},
    "studies:seat": {"GET": MEMBERS, "POST": LEADS},
    "studies:copy-link": {"POST": LEADS},
    "studies:mail-link": {"POST": LEADS},
    "studies:revoke-links": {"POST": LEADS},
    "studies:remove-seat": {"POST": LEADS},
    "studies:restore-seat": {"POST": LEADS},
    "studies:runs": {"GET": MEMBERS},
    "studies:run": {"GET": MEMBERS},
    "studies:cancel": {"POST": LEADS},
    "studies:frozen-file": {"GET": MEMBERS},
    "studies:event": {"GET": MEMBERS},
}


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
    own_values = {"api:table": {"name": "events"}, "studies:copy-example": {"name": "xinda-pipeline"}}
    return {
        name: reverse(name, kwargs={key: (values | own_values.get(name, {}))[key] for key in parameters})
        for name, parameters in routes_of(get_resolver())
    }


def outcome(reply):
    if reply.status_code == 401 or reply.get("Location", "").startswith(reverse("accounts:sign-in")):
        return SIGN_IN
    # The bodies sent here are incomplete, and only someone who is let in is told so.
    return IN if reply.status_code < 400 or reply.status_code in (400, 409) else reply.status_code


def test_every_route_is_listed():
    assert sorted(name for name, _ in routes_of(get_resolver())) == sorted(ROUTES)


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
            for method in ("GET", "POST", "PUT", "DELETE"):
                expected = [methods[method][PEOPLE.index(person)]] if method in methods else [405, SIGN_IN]
                if (got := send(client, method, name)) not in expected:
                    wrong.append(f"{method} {name}: {got}, not {expected[0]}")
    assert wrong == []
