"""Editing and reading a study of 2,000 gates, beside the same work on one of 20.

.venv/bin/python -m benchmarks.large_study
"""

import json
import random
from functools import partial
from typing import Any

from playwright.sync_api import Page

from benchmarks.measuring import lead_of_a_demo, megabytes, print_table, seconds, seconds_to_serve, spread

REPEATS = 7
TERMS = ("VL", "L", "FL", "M")


def fault_tree(gate_count: int) -> dict[str, Any]:
    """Three gates under each gate and two events of its own. Five experts rate every twentieth event."""
    draw = random.Random(1)
    experts = [f"E{number}" for number in range(1, 6)]
    events = [
        {"id": f"X{n}", "label": f"Component {n} fails on demand"}
        | (
            {"probability": round(draw.uniform(1e-5, 1e-3), 6), "error_factors": [3, 3]}
            if n % 20
            else {"ratings": {expert: draw.choice(TERMS) for expert in experts}}
        )
        for n in range(2 * gate_count)
    ]
    gates = [
        {
            "id": f"G{n}",
            "label": f"Subsystem {n} is unavailable",
            "type": "and" if n % 4 == 3 else "or",
            "inputs": [f"X{2 * n}", f"X{2 * n + 1}", *(f"G{m}" for m in range(3 * n + 1, 3 * n + 4) if m < gate_count)],
        }
        for n in range(gate_count)
    ]
    title = f"{gate_count} gates"
    return {"format": 1, "title": title, "experts": [{"id": one} for one in experts], "events": events, "gates": gates}


def upload(page: Page, server_url: str, file: dict[str, Any]) -> str:
    page.goto(f"{server_url}/studies/new/")
    content = json.dumps(file).encode()
    page.get_by_label("Study file").set_input_files({"name": "a.json", "mimeType": "text/plain", "buffer": content})
    page.get_by_role("button", name="Upload").click()
    page.get_by_text("Up to date", exact=True).wait_for(timeout=600_000)
    return page.url


def save(page: Page) -> None:
    with page.expect_navigation():
        page.locator(".save-bar button").click()


def edit_times(page: Page, url: str) -> list[float]:
    page.goto(url)
    times = []
    for repeat in range(REPEATS):
        page.locator("#id_label").fill(f"Reworded {repeat}")
        times.append(seconds(partial(save, page)))
        assert page.locator("#elements [aria-current] a").inner_text() == f"Reworded {repeat}"
    return times


def first_time_after_a_run(page: Page, url: str, number: int) -> float:
    """With no dashboard open, so that nothing has read the run before."""
    page.goto(f"{url}settings/")
    token = page.locator("[name=csrfmiddlewaretoken]").first.input_value()
    page.request.post(f"{url}analyse/", form={"csrfmiddlewaretoken": token}, max_redirects=0)
    runs = url.replace("/studies/", "/api/v1/studies/") + "runs/"
    while [page.request.get(runs).json()["results"][0][key] for key in ("number", "status")] != [number, "done"]:
        page.wait_for_timeout(200)
    return seconds_to_serve(page, url)


def main() -> None:
    rows = []
    with lead_of_a_demo() as (server, page):
        for gate_count in (20, 2000):
            url = upload(page, server.url, fault_tree(gate_count))
            served = [seconds_to_serve(page, url) for _ in range(REPEATS)]
            first = [first_time_after_a_run(page, url, number) for number in (2, 3, 4)]
            edits = [
                edit_times(page, f"{url}model/?id={name}") for name in (f"X{gate_count + 1}", f"G{gate_count // 2}")
            ]
            outdated = [seconds_to_serve(page, url) for _ in range(REPEATS)]
            rows.append(
                [
                    f"{gate_count:,}",
                    *map(spread, (*edits, served, first, outdated)),
                    f"{megabytes(server.process.pid):.0f}",
                ]
            )
    print_table(
        ["Gates", "Edit an event", "Edit a gate", "Dashboard", "First after a run", "After an edit", "MB"], rows
    )


if __name__ == "__main__":
    main()
