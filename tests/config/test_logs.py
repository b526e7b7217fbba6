import io
import logging
import smtplib
import traceback
from uuid import uuid4

import pytest
from celery import shared_task
from django.db import OperationalError, connection
from django.test import Client
from django.urls import path

from config import urls
from engine.study.syntax import parse

SECRET = "hush-7f3a"


def crash(request, **_):
    try:
        float(request.POST["rating"])
    except ValueError as error:
        raise KeyError(request.get_full_path()) from error


def query_wrongly(request, **_):
    connection.cursor().execute("SELECT * FROM nowhere")


def lose_the_database(request):
    raise OperationalError("connection refused")


@shared_task(name="tests.crash")
def crashing_task():
    raise KeyError(SECRET)


urlpatterns = [
    path("crash/<uuid:row_id>/<token>/", crash),
    path("api/crash/", crash),
    path("query/", query_wrongly),
    path("away/", lose_the_database),
    path("api/away/", lose_the_database),
    *urls.urlpatterns,
]
handler404, handler500 = urls.handler404, urls.handler500
pytestmark = pytest.mark.urls(__name__)


@pytest.fixture
def log():
    """What the product's own handler writes."""
    (handler,) = (handler for handler in logging.getLogger().handlers if handler.name == "stderr")
    stream = io.StringIO()
    earlier = handler.setStream(stream)
    yield stream.getvalue
    handler.setStream(earlier)


@pytest.fixture
def browser():
    return Client(raise_request_exception=False)


def test_a_crash_is_logged_under_the_pages_reference_without_what_was_sent(db, browser, log):
    row = uuid4()

    reply = browser.post(f"/crash/{row}/{SECRET}/?code={SECRET}", {"rating": SECRET, "password": SECRET})

    reference = reply["X-Request-ID"]
    assert f"Reference: {reference}" in reply.text
    assert f"[{reference}]: The request failed: KeyError" in log()
    assert f"[{reference}]: POST /crash/{row}/<token>/ 500" in log()
    assert "in crash\n" in log() and "ValueError" in log()
    assert SECRET not in log()


def test_the_api_gives_the_reference_too(browser):
    reply = browser.post("/api/crash/", {"rating": SECRET})

    assert reply["X-Request-ID"] in reply.json()["errors"][0]["message"]


def test_a_faulty_query_is_no_outage(db, browser):
    assert browser.get("/query/").status_code == 500


@pytest.mark.parametrize(
    ("address", "logged"),
    [
        (f"/join/{SECRET}/", "/join/<token>/"),
        (f"/join/{SECRET}", "<unrouted>"),
        (f"/accounts/password/MQ/{SECRET}/", "/accounts/password/<uidb64>/<token>/"),
        (f"/accounts/login/?next=/join/{SECRET}/&code={SECRET}", "/accounts/login/"),
        (f"/api/v1/{SECRET}", "/api/v1/<rest>"),
        (f"/static/{SECRET}", "/static/<file>"),
    ],
)
def test_a_request_is_one_line_with_its_route(db, browser, log, address, logged):
    reply = browser.get(address, headers={"Authorization": f"Token {SECRET}", "X-Request-ID": SECRET})

    (line,) = log().splitlines()
    assert f"[{reply['X-Request-ID']}]: GET {logged} {reply.status_code} " in line
    assert SECRET not in line


def test_a_request_for_another_host_is_logged_without_its_path(browser, log):
    browser.get(f"/join/{SECRET}/", headers={"Host": "other.example.org"})

    assert "DisallowedHost" in log() and SECRET not in log()
    assert "ELICITREE_URL" in log() and "the proxy passes on Host" in log()


def test_a_failed_task_is_logged_without_the_text_of_its_exception(log):
    crashing_task.apply()

    assert "raised unexpected: KeyError" in log() and "in crashing_task" in log()
    assert SECRET not in log()


def test_a_mail_servers_refusal_is_logged_by_its_code(log):
    logging.getLogger("jobs.mail").warning("Not mailed: %s", smtplib.SMTPDataError(554, f"/join/{SECRET}/"))

    assert log().endswith("Not mailed: smtplib.SMTPDataError: 554\n")


def test_a_crash_of_the_computing_process_keeps_its_frames_only(log):
    try:
        parse(f"rating: !{SECRET} x")
    except Exception:
        reported = traceback.format_exc()
    assert SECRET in reported

    logging.getLogger("studies.runs").error("Crashed", exc_info=RuntimeError(reported))

    assert "in parse\n" in log() and "StudyError" in log()
    assert SECRET not in log()


def test_an_outage_offers_only_to_try_again(browser):
    page, posted, called = browser.get("/away/"), browser.post("/away/"), browser.post("/api/away/")

    assert {reply.status_code for reply in (page, posted, called)} == {503}
    assert "Try again</a>" in page.text and "Sign in" not in page.text and "My studies" not in page.text
    assert "reload this page" in posted.text and "Try again</a>" not in posted.text
    assert "then try again" in called.text and "reload" not in called.text
