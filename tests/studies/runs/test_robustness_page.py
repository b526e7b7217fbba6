"""What a lead can do with the leverage, and what a confidential panel's reviewer sees of the variations."""

import csv
import html
import io
import re

import pytest

from accounts.users import add_user
from presentation.renderers.tables import table_names
from studies.models import Role
from tests.people import browser_of, create, release_as_pooled, url
from tests.presentation.shown import panel_of_three
from tests.studies.runs.test_dashboard import finished, words_on


@pytest.fixture
def opened(lead, lead_browser):
    def open_dashboard(file, change=lambda results: results, **query):
        study = create(file, lead)
        finished(study, lead, change)
        return lead_browser.get(url("studies:dashboard", study), query)

    return open_dashboard


def said(page):
    """What the page says of each result's variations."""
    return [html.unescape(one) for one in re.findall(r"</h4><p[^>]*>(.*?)</p>\s*<details", page.text)]


def rows_of(browser, run, table):
    return list(csv.DictReader(io.StringIO(browser.get(url("api:table", run, table)).text)))


def test_a_lead_opens_the_next_round_on_the_events_that_move_the_result(opened, lead_browser):
    page = opened(panel_of_three())
    ticked = re.findall(r'form="ask-again" name="event" value="(\w+)"[^>]* checked', page.text)
    assert ticked == ["A", "B"]
    action = re.search('id="ask-again"[^>]* action="(.*?)"', page.text)[1]
    assert action == page.wsgi_request.path + "panel/rounds/open/"
    assert lead_browser.get(action, {"event": ticked}).status_code == 200


@pytest.mark.parametrize("page_name", ["dashboard", "run"])
def test_a_reviewer_of_a_confidential_panel_sees_the_pooled_results(lead, lead_browser, page_name):
    file = panel_of_three({"acceptable": 0.006})
    file["experts"] = [expert | {"label": f"Inspector {expert['id']}"} for expert in file["experts"]]
    file["experts"].append({"id": "E4", "label": "Inspector E4", "weight": 1})
    file["events"][2]["ratings"] = {"E1": "abstain", "E2": "abstain", "E3": "VL"}
    study, reviewer = create(file, lead), add_user("reviewer@example.org", by="tests")
    study.memberships.create(user=reviewer, role=Role.REVIEWER)
    study.panel.is_confidential = True
    study.panel.save()
    run, browser = finished(study, lead), browser_of(reviewer)
    release_as_pooled(study)
    address = run.get_absolute_url() if page_name == "run" else study.get_absolute_url()

    assert "without Inspector E2" in said(lead_browser.get(address))[0]
    page = browser.get(address)
    words = words_on(page)
    assert "The panel is confidential." in words
    assert "These results await 1 expert." in words
    assert "Split panel" in words
    assert "With equal weights:" in words
    assert "the leading cause changes if a certain expert is left out." in said(page)[0]
    assert said(page)[0].endswith("It cannot be computed without one of the experts.")
    assert "ask-again" not in page.text
    tables = {table: rows_of(browser, run, table) for table in table_names()}
    assert re.findall(r"Inspector|\bE\d\b|PANEL|60\.0%|Swing", words + str(tables)) == []
    assert tables["experts"] == []
    assert [(row["event"], row["rank"], row["low"]) for row in tables["leverage"][:2]] == [
        ("A", "1", ""),
        ("B", "2", ""),
    ]
    left_out = [row for row in rows_of(lead_browser, run, "variations") if row["kind"] == "without" and row["point"]]
    points = sorted(float(row["point"]) for row in left_out)
    assert [float(row["point"]) for row in tables["variations"][-2:]] == [points[0], points[-1]]
