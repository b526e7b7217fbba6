"""What the benchmarks share: a clock, a signed-in browser, and the table that they print."""

import json
import os
import platform
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Page, sync_playwright

from tests import processes
from tests.chromium import chromium_path


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def spread(times: Sequence[float]) -> str:
    """The median and, in brackets, the worst, in milliseconds."""
    return f"{1000 * statistics.median(times):,.0f} ({1000 * max(times):,.0f})"


def megabytes(pid: int) -> float:
    """The resident memory of a process and its children."""
    process = psutil.Process(pid)
    return sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]) / 1e6


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")


@contextmanager
def lead_of_a_demo() -> Iterator[tuple[processes.Running, Page]]:
    with tempfile.TemporaryDirectory() as data, processes.demo(Path(data)) as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path()).new_page()
        page.goto(server.lead_link)
        yield server, page


def upload(page: Page, server_url: str, file: dict[str, Any]) -> str:
    page.goto(f"{server_url}/studies/new/")
    content = json.dumps(file).encode()
    page.get_by_label("Study file").set_input_files({"name": "a.json", "mimeType": "text/plain", "buffer": content})
    page.get_by_role("button", name="Upload").click()
    page.get_by_text("Up to date", exact=True).wait_for(timeout=600_000)
    return page.url


def seconds_to_serve(page: Page, url: str) -> float:
    """From the request to the last byte, as the browser sees it."""
    timed = """async url => {
        const start = performance.now(), reply = await fetch(url);
        await reply.text();
        if (!reply.ok) throw new Error(`${url} gave ${reply.status}`);
        return (performance.now() - start) / 1000;
    }"""
    return float(page.evaluate(timed, url))
