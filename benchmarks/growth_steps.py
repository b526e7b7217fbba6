"""The steps that `benchmarks.growth` times: what a lead, an expert and a script do with one study, in order."""

import json
import subprocess
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import close_old_connections
from django.test import Client
from django.urls import reverse

from accounts.tokens import create_api_token
from accounts.users import add_user
from benchmarks.generated import usual_ratings, usual_study
from elicitation import drafts, invitations
from elicitation.questions import current_questions
from engine.formats import write_as
from jobs import turns
from reports.exports import FILES
from studies import files
from studies.models import Run, Study
from studies.queueing import ANALYSES
from studies.runs.comparisons import COMPARISONS
from tests.processes import ELICITREE

_PAGES = """
    . model/ model/?id=X0 model/?id=TOP model/?id=T0 model/history/ model/history/1/ model/records/ model/import/
    model/replace/ model/open-psa/ diagram/ diagram/?detail=most method/ method/scale/ method/profile-scores/
    method/timeline/ method/monte-carlo/ method/risk-matrix/ panel/ panel/E1/ panel/preview/
    panel/rounds/ panel/rounds/open/ panel/comparisons/ panel/calibration/ scenarios/ scenarios/edit/ runs/ runs/{last}/
    runs/{last}/event/?id=X0 runs/{last}/trace/?id=TOP runs/compare/?before=1&after={last} report/ report/comments/
    report/statements/ report/sign-off/{last}/ settings/ settings/audit/ settings/copy/ settings/delete/
"""
_DOWNLOADS = """
    model/study.yaml model/study.xlsx model/open-psa.xml model/network.bif model/import/ratings.xlsx
    model/import/events.xlsx diagram.svg?detail=most runs/{last}/study.json
"""
_OF_A_STUDY = ". file/ records/ audit/ experts/ rounds/ runs/ runs/latest/results/ runs/latest/tables/events.csv"
_OF_A_RUN = ("report.pdf", "report.docx", "report.xlsx", "bundle.zip")
_OF_A_SEAT = ("profile/", "questions/", "review/", "answers.json")


@dataclass(frozen=True)
class Step:
    name: str
    work: Callable[[], int]  # gives the bytes sent, or raises RuntimeError
    is_needed: bool = False  # by later steps


def _client(**headers: str) -> Client:
    headers |= {"Accept-Encoding": "gzip"}
    return Client(SERVER_NAME="127.0.0.1", headers=headers, raise_request_exception=False)


def _sent(request: Callable[..., Any], *arguments: object, **options: object) -> int:
    reply = request(*arguments, **options)
    if reply.status_code >= 400:
        raise RuntimeError(f"status {reply.status_code}")
    return len(reply.getvalue())


def _work() -> int:
    """Do what a worker would."""
    close_old_connections()
    for lane in (ANALYSES, FILES):
        for job in turns.in_turn(lane.tables):
            lane.kinds[job.model].execute(job.pk)
    return 0


def _command(*arguments: object) -> int:
    ended = subprocess.run([*ELICITREE, *map(str, arguments)], capture_output=True, check=False)
    if ended.returncode:
        raise RuntimeError(f"exit status {ended.returncode}")
    return len(ended.stdout)


def _csv(rows: list[list[object]]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


class _Lead:
    """A new user, with a browser and a script, and the study that they upload."""

    study: Study

    def __init__(self, file: dict[str, Any]) -> None:
        self.file, self.user = file, add_user(f"{uuid.uuid4().hex}@example.org", by="benchmark")
        self.browser, self.script = _client(), _client(Authorization=f"Token {create_api_token(self.user, 'growth')}")
        self.browser.force_login(self.user)

    def page(self, path: str) -> str:
        return self.study.get_absolute_url() + path.removeprefix(".")

    def route(self, path: str) -> str:
        return f"/api/v1{self.page(path)}"

    def post(self, path: str, body: object = None) -> int:
        return _sent(self.script.post, self.route(path), body or {}, content_type="application/json")

    def create(self) -> int:
        size = _sent(self.script.post, "/api/v1/studies/", self.file, content_type="application/json")
        self.study = Study.objects.get(memberships__user=self.user)
        return size

    def analyse(self) -> int:
        size = self.post("runs/") + _work()
        if (run := self.study.runs.latest("number")).status != Run.Status.DONE:
            raise RuntimeError(run.errors[0]["code"] if run.errors else run.status)
        return size

    def made(self, route: str) -> int:
        """Ask for what a worker makes, and fetch it."""
        _sent(self.script.get, route)
        return _work() + _sent(self.script.get, route)

    def upload(self, path: str, name: str, content: bytes, **fields: str) -> int:
        return _sent(self.browser.post, self.page(path), {"file": SimpleUploadedFile(name, content), **fields})

    def ratings(self, seed: int) -> bytes:
        experts = [expert["id"] for expert in self.file["experts"]]
        rated = usual_ratings([event["id"] for event in self.file["events"] if "ratings" in event], experts, seed)
        return _csv([["Event", *experts], *([id, *terms.values()] for id, terms in rated.items())])

    def preview(self, table: str, content: bytes, **fields: str) -> int:
        return self.upload("model/import/", "table.csv", content, table=table, **fields)

    def import_table(self, table: str, content: bytes) -> int:
        self.study.refresh_from_db()
        return self.preview(table, content, apply=files.version_tag(self.study))


def steps(folder: Path, *, rounds: int, runs: int, **sizes: int) -> Iterator[Step]:
    """Yield each step once the one before it is done. What lies between them is not timed."""
    lead = _Lead(usual_study(**sizes))
    yield from _commands(folder, lead.file)
    yield Step("API: create the study", lead.create, is_needed=True)
    yield Step("Job: the first run", lead.analyse, is_needed=True)
    for _ in range(runs - 2):
        lead.analyse()
    for seed in range(2, rounds + 1):
        lead.post("rounds/")
        lead.import_table("ratings", lead.ratings(seed))
        lead.post("rounds/close/")
    ratings = lead.ratings(seed=1)
    yield Step("API: open a round", partial(lead.post, "rounds/"), is_needed=True)
    yield Step("Import: preview ratings", partial(lead.preview, "ratings", ratings))
    yield Step("Import: save ratings", partial(lead.import_table, "ratings", ratings), is_needed=True)
    yield Step("Page: panel/E1/answers/", partial(_sent, lead.browser.get, lead.page("panel/E1/answers/")))
    yield from _expert(lead)
    yield Step("API: close the round", partial(lead.post, "rounds/close/"), is_needed=True)
    yield Step("Job: the last run", lead.analyse, is_needed=True)
    yield from _reading(lead)
    yield from _imports(lead)
    # Or the next study's first job would do these.
    lead.study.runs.filter(status=Run.Status.QUEUED).delete()
    COMPARISONS.model.objects.filter(status=Run.Status.QUEUED).delete()


def _commands(folder: Path, file: dict[str, Any]) -> Iterator[Step]:
    (path := folder / "study.json").write_text(json.dumps(file))
    yield Step("Command: analyse", partial(_command, "analyse", path))
    yield Step("Command: convert to a workbook", partial(_command, "convert", path, folder / "study.xlsx"))


def _expert(lead: _Lead) -> Iterator[Step]:
    seat, browser = lead.study.panel.seats.get(number=1), _client()
    browser.post(invitations.copy_link(seat, lead.user))
    form = reverse("elicitation:seat", args=[seat.pk])
    browser.post(f"{form}profile/", {"title": "Engineer", "years": 12, "education": "Master"})
    for path in _OF_A_SEAT:
        yield Step(f"Expert: {path}", partial(_sent, browser.get, form + path))
    answer = {"question": current_questions(seat.panel)[0].meaning, "sequence": 1, "choice": "term:H"}
    yield Step("Expert: autosave", partial(_sent, browser.post, f"{form}autosave/", answer), is_needed=True)
    seen = {"reviewed": drafts.fingerprint(drafts.entries_of(lead.study.panel.seats.get(number=1)))}
    yield Step("Expert: submit", partial(_sent, browser.post, f"{form}review/", seen), is_needed=True)


def _reading(lead: _Lead) -> Iterator[Step]:
    first, last = lead.study.runs.earliest("number"), lead.study.runs.latest("number")
    run = f"/api/v1/runs/{last.pk}/"
    yield Step("Job: compare two runs", partial(lead.made, f"{run}comparison/?before={first.pk}"))
    for name in _OF_A_RUN:
        yield Step(f"Export: {name}", partial(lead.made, run + name))
    yield Step("Page: the list of studies", partial(_sent, lead.browser.get, "/"))
    for kind, paths in (("Page", _PAGES), ("Export", _DOWNLOADS)):
        for path in paths.split():
            address = lead.page(path.format(last=last.number))
            yield Step(f"{kind}: {path}", partial(_sent, lead.browser.get, address, follow=True))
    for path in _OF_A_STUDY.split():
        yield Step(f"API: {path}", partial(_sent, lead.script.get, lead.route(path)))


def _imports(lead: _Lead) -> Iterator[Step]:
    file = lead.file
    records = [[event["id"], 0, 10, f"new-{one['id']}"] for event in file["events"] for one in event.get("records", ())]
    tables = {
        "events": [["Id", "Label"], *([one["id"], f"Part {one['id']} fails"] for one in file["events"])],
        "gates": [["Id", "Label"], *([one["id"], f"System {one['id']} fails"] for one in file["gates"])],
        "experts": [["Id", "Weight"], *([one["id"], 5] for one in file["experts"])],
    }
    for table, rows in tables.items():
        yield Step(f"Import: preview {table}", partial(lead.preview, table, _csv(rows)))
    content = _csv([["Event", "Count", "Out of", "Record id"], *records])
    yield Step("Import: preview records", partial(lead.upload, "model/records/import/", "records.csv", content))
    for ending in (".json", ".yaml", ".xlsx"):
        content = write_as(ending, file, lambda note: None)
        yield Step(f"Import: preview study{ending}", partial(lead.upload, "model/replace/", f"study{ending}", content))
    yield Step("API: add a record", partial(lead.post, "records/", {"event": "X0", "count": 0, "out_of": 10}))
    lead.study.refresh_from_db()
    changed = files.current_file(lead.study) | {"title": "Another title"}
    replace = partial(_sent, lead.script.put, lead.route("file/"), changed, content_type="application/json")
    yield Step("API: replace the file", replace)
