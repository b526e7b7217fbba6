import pytest
from playwright.sync_api import expect, sync_playwright

from tests import processes
from tests.chromium import chromium_path

# Only a hang takes this long.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def chromium():
    """By module, because Django refuses database calls for as long as Playwright's event loop runs."""
    if not chromium_path():
        pytest.skip("Chromium is not installed. Install it, or name it in the CHROMIUM environment variable.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        yield browser
        browser.close()


@pytest.fixture
def new_page(chromium):
    """Opens a page in a browser of its own. A script error or a breach of the content policy fails the test."""
    contexts, faults = [], []

    def open_page(url, width=1280, **options):
        contexts.append(chromium.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="session")
def mailbox():
    with processes.smtp_server() as mailbox:
        yield mailbox


@pytest.fixture(scope="session")
def demo(tmp_path_factory, mailbox):
    with processes.demo(tmp_path_factory.mktemp("demo"), EMAIL_URL=mailbox.url) as server:
        yield server


@pytest.fixture
def lead(demo, new_page):
    return new_page(demo.lead_link)
