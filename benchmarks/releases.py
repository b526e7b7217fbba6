"""Releasing a run and reading its rounded edition. The baseline is the lead's page of the same run."""

import statistics
from functools import partial

from benchmarks.installation import Browser, Installation, installation
from benchmarks.measuring import print_table, seconds
from tests.panels import plant, random_answers
from tests.processes import Api, command
from tests.system.scenes import signed_in_lead

LEAD, REVIEWER = "lead@example.org", "reviewer@example.org"
REPEATS = 9


def signed_in(installed: Installation, email: str) -> Browser:
    visitor = signed_in_lead(installed.data, email, ELICITREE_URL=installed.server.url)
    return Browser(installed, "; ".join(f"{one.name}={one.value}" for one in visitor._cookies))


def measure(api: Api, lead: Browser, reviewer: Browser, events: int) -> list[str]:
    study = api.post("studies/", plant(random_answers(6, events, seed=events)))["id"]
    run = api.wait_for_run(api.post(f"studies/{study}/runs/")["id"])["id"]
    page = f"/studies/{study}/runs/1/"
    lead.post(f"/studies/{study}/panel/confidentiality/", {"panel": "confidential"}, 302)
    lead.post(f"/studies/{study}/settings/people/add/", {"email": REVIEWER, "role": "reviewer"}, 302)
    once = [seconds(partial(lead.get, f"{page}release/")), seconds(partial(api.post, f"runs/{run}/release/"))]
    reads = [
        partial(browser.get, path) for path in (page, f"/api/v1/runs/{run}/results/") for browser in (reviewer, lead)
    ]
    medians = [statistics.median(seconds(read) for _ in range(REPEATS)) for read in reads]
    return [f"{events:,}", *(f"{1000 * taken:,.0f}" for taken in (*once, *medians))]


if __name__ == "__main__":
    with installation("sqlite") as installed:
        browsers = [signed_in(installed, email) for email in (LEAD, REVIEWER)]
        api = Api(installed.server.url, command(installed.data, "adduser", LEAD, "--token").stdout.strip())
        header = ["Rated events", "Preview", "Release", "Rounded page", "Lead's page", "Rounded JSON", "Lead's JSON"]
        print_table(header, [measure(api, *browsers, events) for events in (10, 40, 400)])
