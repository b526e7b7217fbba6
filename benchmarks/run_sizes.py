"""What a run takes in the database, and what the web process holds after opening six runs of the same size.

    python -m benchmarks.run_sizes [NAME ...]

The studies are invented. Each is analysed once on SQLite, and its run is then copied row by row. The script reads no
column by name, so it also runs in a checkout of the first release.
"""

import random
import sqlite3
import sys
import tempfile
import uuid
from contextlib import closing
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.measuring import print_table, upload
from tests import processes
from tests.chromium import chromium_path

OPENED = 6
Document = dict[str, Any]


def study(events: int, steps: int = 0, repair_rate: float = 0.01) -> Document:
    """Six experts rate the events of a fault tree, which is the first of six barriers."""
    draw, experts, terms = random.Random(1), [f"E{n}" for n in range(1, 7)], ["VL", "L", "FL", "M", "FH", "H"]

    def rated(id: str) -> Document:
        middle = draw.randint(1, 4)
        return {"id": id, "ratings": {expert: terms[middle + draw.randint(-1, 1)] for expert in experts}}

    changing = {"over": 8760, **({"repair_rate": repair_rate} if repair_rate else {})} if steps else {}
    causes = [rated(f"X{n}") | changing for n in range(events)]
    gates, level, width, kind = list[Document](), [one["id"] for one in causes], 2, "and"
    while len(level) > 1:
        groups = [level[start : start + width] for start in range(0, len(level), width)]
        level = [f"G{len(gates) + n}" for n in range(len(groups))]
        gates += [{"id": id, "type": kind, "inputs": inputs} for id, inputs in zip(level, groups, strict=True)]
        width, kind = 4, "or"
    barriers = [*level, *(f"B{n}" for n in range(5))]
    paths = [*([*barriers[:n], f"not {id}"] for n, id in enumerate(barriers)), barriers]
    outcomes = [{"id": f"O{n}", "path": path} for n, path in enumerate(paths)]
    return {
        "format": 1,
        "title": "Measured",
        "method": {"weighting": "given"},
        "experts": [{"id": id, "weight": 1 + n % 3} for n, id in enumerate(experts)],
        "events": [*causes, *map(rated, barriers[1:]), {"id": "I", "frequency": [0.01, 0.1, 0.3], "unit": "per year"}],
        "gates": gates,
        "event_trees": [{"id": "T", "initiator": "I", "outcomes": outcomes}],
        "groups": [{"id": f"GROUP{n}", "outcomes": [one["id"] for one in outcomes[1 + n :: 2]]} for n in range(2)],
        **({"timeline": {"step": 24, "steps": steps}} if steps else {}),
    }


STUDIES = {
    "40": ("40 events", study(40)),
    "400": ("400 events", study(400)),
    "timeline": ("400 events, 10,000 steps", study(400, 10_000)),
    "wearing": ("The same, never repaired", study(400, 10_000, repair_rate=0)),
}


def copy_run(data: Path, study_id: str) -> int:
    """Copy a study's one run until it has enough, and give the bytes of its row."""
    [path] = data.rglob("*.sqlite3")
    with closing(sqlite3.connect(path, timeout=60)) as database, database:
        database.row_factory = sqlite3.Row
        row = dict(database.execute("SELECT * FROM studies_run WHERE study_id = ?", [study_id]).fetchone())
        insert = f"INSERT INTO studies_run ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        for number in range(2, OPENED + 1):
            database.execute(insert, [*(row | {"id": uuid.uuid4().hex, "number": number}).values()])
    return sum(len(value) for value in row.values() if isinstance(value, str | bytes))


def measured(browser: Browser, file: Document) -> list[str]:
    with tempfile.TemporaryDirectory() as data, processes.demo(Path(data)) as server:
        page, web = browser.new_page(), psutil.Process(server.process.pid)
        page.goto(server.lead_link)
        url = upload(page, server.url, file)
        stored = copy_run(Path(data), uuid.UUID(url.split("/")[4]).hex)
        before, began = web.memory_info().rss, sum(web.cpu_times()[:2])
        for number in range(1, OPENED + 1):
            reply = page.goto(f"{url.split('?')[0]}runs/{number}/", timeout=300_000)
            assert reply and reply.ok
        after, seconds = web.memory_info().rss, (sum(web.cpu_times()[:2]) - began) / OPENED
        page.close()
    return [f"{stored / 1e6:,.2f}", f"{before / 1e6:,.0f}", f"{after / 1e6:,.0f}", f"{seconds:.2f}"]


def main() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        rows = [[STUDIES[name][0], *measured(browser, STUDIES[name][1])] for name in sys.argv[1:] or STUDIES]
    print_table(["Study", "A run, MB", "Web process before, MB", f"After {OPENED} runs, MB", "CPU s a page"], rows)


if __name__ == "__main__":
    main()
