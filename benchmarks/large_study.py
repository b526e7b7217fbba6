"""Editing and reading a study of 2,000 gates, beside the same work on one of 20.

.venv/bin/python -m benchmarks.large_study
"""

from functools import partial

from playwright.sync_api import Page

from benchmarks.generated import fault_tree
from benchmarks.measuring import lead_of_a_demo, megabytes, print_table, seconds, seconds_to_serve, spread, upload

REPEATS = 7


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
