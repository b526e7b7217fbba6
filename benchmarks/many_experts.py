"""Experts who each save an answer every 5 s while analyses run, beside the same experts with no analysis.

.venv/bin/python -m benchmarks.many_experts [--database sqlite] [--seconds 300] [--experts 400]
"""

import argparse
import math
import random
import re
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from benchmarks.generated import TERMS, fault_tree
from benchmarks.installation import DATABASES, Browser, Installation, Refused, installation, processor_seconds
from benchmarks.measuring import print_table
from tests.processes import Api

EXPERTS = {"postgresql": 200, "sqlite": 50}
PANEL_SIZE = 25
SECONDS_BETWEEN_SAVES = 5
SAVES_A_SUBMIT = 50
BASELINE_SECONDS = 10
ANALYSED_GATES = 500


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    submits: list[str] = field(default_factory=list)

    def milliseconds(self, share: float) -> str:
        return f"{1000 * sorted(self.seconds)[math.ceil(share * len(self.seconds)) - 1]:,.0f}"


class Expert:
    def __init__(self, installed: Installation, number: int, seat: str, cookie: str, questions: list[str]) -> None:
        self.browser, self.number, self.seat, self.questions = Browser(installed, cookie), number, seat, questions
        self.delay = random.Random(number).uniform(0, SECONDS_BETWEEN_SAVES)
        self.sequence = 0
        self.acknowledged: dict[str, list[str]] = {}
        self.submitted: set[str] = set()

    def answer(self, start: float, seconds: int, tally: Tally, submits: bool) -> None:
        for offset in range(0, seconds, SECONDS_BETWEEN_SAVES):
            due = start + self.delay + offset
            time.sleep(max(due - time.monotonic(), 0))
            try:
                try:
                    self._save()
                finally:
                    # From when it was due, so that a slow save also counts against the ones that it holds up.
                    tally.seconds.append(time.monotonic() - due)
                if submits and (self.number + 7 * self.sequence) % SAVES_A_SUBMIT == 0:
                    self._submit()
                    tally.submits.append(self.seat)
            except Refused as error:
                tally.errors.append(str(error))

    def _save(self) -> None:
        self.sequence += 1
        question = self.questions[self.sequence % len(self.questions)]
        choice, rationale = f"term:{TERMS[self.sequence % len(TERMS)]}", f"Save {self.sequence} of {self.number}"
        # A save that fails may or may not have replaced the earlier answer.
        self.acknowledged.pop(question, None)
        fields = {"question": question, "sequence": self.sequence, "choice": choice, "rationale": rationale}
        self.browser.post(f"/forms/{self.seat}/autosave/", fields)
        self.acknowledged[question] = [choice, rationale]

    def _submit(self) -> None:
        review = f"/forms/{self.seat}/review/"
        (reviewed,) = re.findall(r'name="reviewed" value="(\w+)"', self.browser.get(review))
        self.browser.post(review, {"reviewed": reviewed}, status=302)
        self.submitted |= {rationale for _, rationale in self.acknowledged.values()}

    def lost(self, stored: dict[str, Any]) -> int:
        not_shown = sum(stored["shown"].get(question) != answer for question, answer in self.acknowledged.items())
        return not_shown + len(self.submitted - set(stored["submitted"]))


def keep_analysing(api: Api, study: str, stop: threading.Event) -> int:
    """Keeps one run waiting behind the one in progress. Returns how many were finished."""
    waiting: list[str] = []
    finished = 0
    while not stop.is_set():
        if len(waiting) < 2:
            waiting.append(api.post(f"studies/{study}/runs/")["id"])
        elif (status := api.get(f"runs/{waiting[0]}/")["status"]) in ("queued", "running"):
            stop.wait(0.25)
        else:
            assert status == "done", f"A run ended as {status}."
            finished += 1
            del waiting[0]
    return finished


def answer_together(experts: list[Expert], seconds: int, *, submits: bool) -> Tally:
    tally, start = Tally(), time.monotonic() + 0.5
    with ThreadPoolExecutor(len(experts)) as pool:
        list(pool.map(lambda expert: expert.answer(start, seconds, tally, submits), experts))
    return tally


def measure(database: str, expert_count: int, seconds: int) -> list[list[object]]:
    with installation(database) as installed, ThreadPoolExecutor() as pool:
        seated = pool.submit(installed.call, "seat_experts", expert_count, PANEL_SIZE)
        if database == "postgresql":
            installed.add_worker()
        api = Api(installed.server.url, installed.call("token"))
        study = api.post("studies/", fault_tree(ANALYSED_GATES))["id"]
        api.wait_for_run(api.post(f"studies/{study}/runs/")["id"], ["done"])
        experts = [Expert(installed, number, **seat) for number, seat in enumerate(seated.result())]

        def row(seconds: int, is_busy: bool) -> list[object]:
            stop, used = threading.Event(), processor_seconds(installed.server)
            runs = pool.submit(keep_analysing, api, study, stop) if is_busy else None
            try:
                tally = answer_together(experts, seconds, submits=is_busy)
            finally:
                stop.set()
            used = processor_seconds(installed.server) - used
            stored = installed.call("answers")
            for error in tally.errors[:5]:
                print(error, file=sys.__stderr__)
            return [
                *(DATABASES[database], expert_count, runs.result() if runs else 0),
                *(f"{len(tally.seconds):,}", len(tally.submits), len(tally.errors)),
                sum(expert.lost(stored[expert.seat]) for expert in experts),
                *map(tally.milliseconds, (0.5, 0.95, 1)),
                f"{used / seconds:.0%}",
            ]

        return [row(min(seconds, BASELINE_SECONDS), is_busy=False), row(seconds, is_busy=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=DATABASES, help="by default, both")
    parser.add_argument("--experts", type=int, help="by default, 200 on PostgreSQL and 50 on SQLite")
    parser.add_argument("--seconds", type=int, default=30)
    options = parser.parse_args()
    rows = [
        row
        for database in ([options.database] if options.database else DATABASES)
        for row in measure(database, options.experts or EXPERTS[database], options.seconds)
    ]
    header = ["Database", "Experts", "Large runs", "Saves", "Submits", "Errors", "Lost", "Median", "95%", "Worst"]
    print_table([*header, "Server's use of a core"], rows)


if __name__ == "__main__":
    main()
