"""What a token may do, and what is noted of its use."""

import re

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from accounts.models import ApiToken
from accounts.tokens import USE_NOTED_EVERY
from api import policies
from tests.people import url
from tests.studies.test_access import ROUTES, addresses  # noqa: F401


def script_made_on_the_page(browser, **typed):
    page = browser.post(url("accounts:account"), {"name": "<b>Sheet</b>"} | typed)
    [key] = re.findall('value="(.+?)" aria-label="The new token"', page.text)
    return Client(headers={"Authorization": f"Token {key}"})


def test_a_read_only_token_gets_every_route_and_changes_none(addresses, lead_browser, lead_script):  # noqa: F811
    script = script_made_on_the_page(lead_browser, is_read_only="on")
    routes = {name: methods for name, methods in ROUTES.items() if name.startswith("api:")}
    del routes["api:no-such-route"]
    for name, methods in routes.items():
        for method in methods:
            reply = script.generic(method, addresses[name], "{}", "application/json")
            if method == "GET":
                assert reply.status_code == lead_script.get(addresses[name]).status_code in (200, 202, 409), name
            else:
                assert (reply.status_code, reply.json()["errors"][0]["code"]) == (403, "read-only-token"), name
                assert "make a token that can write" in reply.text


def test_a_session_beside_a_read_only_token_lends_it_nothing(study, lead_browser):
    script = script_made_on_the_page(lead_browser, is_read_only="on")
    script.cookies = lead_browser.cookies
    assert script.post(url("api:runs", study)).status_code == 403
    assert script_made_on_the_page(lead_browser).post(url("api:runs", study)).status_code == 202


def test_a_tokens_use_is_noted_now_and_then(lead_browser):
    script = script_made_on_the_page(lead_browser, is_read_only="on")
    page = lead_browser.get(url("accounts:account")).text
    assert "None recorded" in page and ">Read only</span>" in page and "<b>Sheet" not in page

    policies.unwritten.clear()
    script.get(url("api:studies"))
    first = ApiToken.objects.get().last_used_at
    with CaptureQueriesContext(connection) as queries:
        script.get(url("api:studies"))
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert "None recorded" not in lead_browser.get(url("accounts:account")).text

    ApiToken.objects.update(last_used_at=first - USE_NOTED_EVERY)
    script.get(url("api:studies"))
    assert ApiToken.objects.get().last_used_at > first


def test_every_route_answers_options(addresses, lead_script):  # noqa: F811
    routes = {name for name in ROUTES if name.startswith("api:")} - {"api:no-such-route", "api:docs"}
    assert {lead_script.options(addresses[name]).status_code for name in routes} == {200}
