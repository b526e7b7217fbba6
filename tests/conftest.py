import gc
import os

import pytest
from hypothesis import settings

from engine.logic.compiled import always_compile

pytest_plugins = ["tests.people"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# By default, collecting garbage takes a sixteenth of the tests' time.
gc.set_threshold(50_000)
# The commands and servers that tests start still interpret small work.
always_compile()


def pytest_collection_finish():
    gc.collect()
    gc.freeze()


def pytest_itemcollected(item):
    if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
        item.add_marker("database")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr}"
    return report
