"""What the guard against repeats adds to a form's request. The baseline posts the bare CSRF secret, which skips it."""

import re
import statistics
from functools import partial

from benchmarks.installation import DATABASES, Browser, installation
from benchmarks.measuring import print_table, seconds
from tests.system.scenes import signed_in_lead

REPEATS = 200


def measure(database: str) -> list[list[str]]:
    with installation(database) as installed:
        lead = signed_in_lead(installed.data, ELICITREE_URL=installed.server.url, **installed.env)
        lead.post("/studies/new/xinda-pipeline/")
        settings = f"{lead.url.removeprefix(installed.server.url)}settings/"
        browser = Browser(installed, "; ".join(f"{one.name}={one.value}" for one in lead._cookies))
        forms = {
            "Saves: unarchive": (f"{settings}unarchive/", 302),
            "Is refused: a token with no name": ("/accounts/", 200),
        }
        rows = []
        for name, (address, status) in forms.items():
            times: list[list[float]] = [[], [], []]
            for _ in range(REPEATS):
                (token, *_) = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', browser.get("/accounts/"))
                for own, fields in zip(times, ({}, *[{"csrfmiddlewaretoken": token}] * 2), strict=True):
                    browser.post(f"{settings}archive/", {}, 302)
                    own.append(seconds(partial(browser.post, address, fields, status)))
            rows.append([DATABASES[database], name, *(f"{1000 * statistics.median(own):.1f}" for own in times)])
        return rows


if __name__ == "__main__":
    print_table(["Database", "Form", "Baseline", "Guarded", "Its repeat"], [*measure("sqlite"), *measure("postgresql")])
