"""Every link of every example, as its lead finds them from the dashboard."""

import pytest

from engine.study.parts import as_document
from studies.examples import SUMMARIES, example
from tests.markup import crawl
from tests.scenarios import analysed, words_on


@pytest.mark.parametrize("name", SUMMARIES)
def test_every_link_of_an_example_leads_to_a_page(name, lead, lead_browser):
    study = analysed(as_document(example(name)), lead)
    lead_browser.raise_request_exception = False
    routes, broken = set(), []
    for reply, page in crawl(lead_browser, [study.get_absolute_url()], str):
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
