"""A rejected measure is still appraised, so the pages warn if the advice counts on it."""

import pytest

from studies import queueing
from tests.markup import words_on
from tests.people import create, url, work
from tests.studies.measures.depot import GAUGE, depot


@pytest.mark.parametrize(("state", "cost", "times"), [("rejected", 1, 1), ("rejected", 1e9, 0), ("accepted", 1, 0)])
@pytest.mark.parametrize("page", ["measures", "dashboard"])
def test_the_page_warns_of_a_rejected_measure_that_is_recommended(lead, lead_browser, page, state, cost, times):
    study = create(depot(GAUGE | {"state": state, "reason": "No room", "cost": cost}), lead)
    queueing.start(study, lead)
    work()
    words = words_on(lead_browser.get(url(f"studies:{page}", study)))
    assert words.count("The recommended plan counts on “Gauge”, which was rejected.") == times
