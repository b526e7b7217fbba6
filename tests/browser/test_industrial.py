"""From a ranking to a common cause's working, with Monte Carlo beside the fuzzy result."""

import json

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.test_accessibility import faults_of
from tests.studies.industrial import three_pumps


def test_a_lead_reads_percentiles_and_follows_a_common_cause(lead):
    file = three_pumps(monte_carlo={"samples": 1000, "seed": 3})
    file["events"][0]["distribution"] = {"type": "lognormal", "error_factor": 3}
    steps.upload(lead, json.dumps(file))

    sampling = lead.get_by_role("region", name="Monte Carlo percentiles")
    expect(sampling.get_by_role("img", name="Histogram of the samples")).to_be_visible()
    sampling.get_by_text("The histogram as a table").click()
    expect(sampling.get_by_role("row")).to_have_count(41)
    assert faults_of(lead) == []

    steps.follow(lead, "Feed pumps: all 3 members together")
    expect(lead.locator("#part")).to_contain_text("x(3) = 0.1 × 0.3 / 1 = 0.0300")
    assert faults_of(lead) == []
