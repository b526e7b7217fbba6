"""How long a lead waits on each published study, beside the command line and an empty page.

.venv/bin/python -m benchmarks.published
"""

import subprocess
import time
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import Page

import elicitree
from benchmarks.measuring import lead_of_a_demo, megabytes, print_table, seconds, seconds_to_serve, spread
from tests.processes import ELICITREE, ROOT

PUBLISHED = ("offshore-pipeline", "platform-gas-leak", "subsea-leak", "xinda-pipeline")
REPEATS = 7


def analyse_in_the_browser(page: Page, number: int) -> None:
    page.get_by_role("button", name="Analyse").click()
    page.wait_for_function("run => document.querySelector('.run-line a')?.textContent === run", arg=f"Run {number}")


def analyse_by_command(path: Path, peaks: list[float]) -> None:
    process = psutil.Popen([*ELICITREE, "analyse", "--json", path], stdout=subprocess.DEVNULL, cwd=ROOT)
    while process.poll() is None:
        peaks.append(process.memory_info().rss / 1e6)
        time.sleep(0.02)
    assert process.returncode == 0


def main() -> None:
    rows, peaks = [], [0.0]
    with lead_of_a_demo() as (server, page):
        for name in PUBLISHED:
            path = ROOT / "studies" / "examples" / f"{name}.yaml"
            page.goto(server.url)
            page.get_by_role("link", name=elicitree.load(path).title, exact=True).click()
            on_screen = [seconds(partial(analyse_in_the_browser, page, 2 + n)) for n in range(REPEATS)]
            by_command = [seconds(partial(analyse_by_command, path, peaks)) for _ in range(REPEATS)]
            served = [seconds_to_serve(page, page.url) for _ in range(30)]
            empty = [seconds_to_serve(page, "/forms/links/") for _ in range(30)]
            rows.append([name, *map(spread, (on_screen, by_command, served, empty))])
        memory = megabytes(server.process.pid)
    print_table(["Study", "Analyse to screen", "`elicitree analyse`", "Dashboard served", "An empty page"], rows)
    print(f"\nMemory: {memory:.0f} MB for the server with its worker, {max(peaks):.0f} MB for the command.")


if __name__ == "__main__":
    main()
