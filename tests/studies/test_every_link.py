"""Every link of every example, as its lead finds them from the dashboard."""

import os
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.urls import resolve

from engine.study.parts import as_document
from studies.editing.causes import VALUE_KEYS
from studies.examples import SUMMARIES, example
from tests.markup import crawl
from tests.scenarios import analysed, words_on

# The examples have over 4,000 links, most of them alike but for an id. Without this, one of each kind is followed.
FOLLOWS_ALL = os.environ.get("EVERY_LINK") == "true"
CUT_SETS = 6
# These show the dashboard's results at another address.
SAME_PAGE = {"studies:run": "studies:dashboard", "studies:sign-off": "studies:dashboard"}


def kinds_in(file):
    """What to go by in choosing links: their route, the keys of their query, and the kind of element that they show."""
    kinds = {
        id: (type(one).__name__, getattr(one, "type", ""), *(key for key in VALUE_KEYS if getattr(one, key, None)))
        for id, one in file.elements.items()
    }

    def kind_of(link):
        address = urlsplit(link)
        route, query = resolve(address.path), dict(parse_qsl(address.query, keep_blank_values=True))
        name = SAME_PAGE.get(route.view_name, route.view_name) if query else route.view_name
        if "cut_set" in query and name == "studies:dashboard":
            return name, query["result"], min(int(query["cut_set"]), CUT_SETS)
        shown = kinds.get(query.get("id") or query.get("result"))
        named = [value for key, value in route.kwargs.items() if key != "number"]
        return name, shown, *named, *query, query.get("of"), query.get("new")

    return kind_of


@pytest.mark.parametrize("name", SUMMARIES)
def test_every_link_of_an_example_leads_to_a_page(name, lead, lead_browser):
    study = analysed(as_document(example(name)), lead)
    lead_browser.raise_request_exception = False
    routes, broken = set(), []
    for reply, page in crawl(lead_browser, [study.get_absolute_url()], str if FOLLOWS_ALL else kinds_in(example(name))):
        routes.add(reply.resolver_match.view_name)
        if reply.status_code >= 400:
            broken.append(f"{reply.status_code} {page.address}")
    assert broken == []
    assert {"studies:trace", "studies:event", "studies:model", "api:table", "reports:report"} <= routes


def test_a_cut_set_with_a_gates_own_chance_is_named_and_highlighted(lead, lead_browser):
    study = analysed(as_document(example("drilling-kick")), lead)
    page = lead_browser.get(study.get_absolute_url(), {"result": "KICK", "cut_set": 1})
    highlighted = words_on(page).partition("Highlighted is the cut set ")[2].partition(". Clear")[0]
    assert sorted(highlighted.split(" and ")) == [
        "Chance of Kick (from Pore pressure is above the forecast)",
        "Pore pressure is above the forecast",
    ]
