"""The time from asking the API for a run's report to having it, beside LibreOffice making a PDF of the same report.

Then `elicitree analyse --report`, beside the same command without a report. LibreOffice needs its Writer.

.venv/bin/python -m benchmarks.reports
"""

import json
import subprocess
import tempfile
import time
from functools import partial
from io import BytesIO
from pathlib import Path

from playwright.sync_api import Page
from pypdf import PdfReader

from benchmarks.generated import fault_tree
from benchmarks.measuring import lead_of_a_demo, print_table, seconds, spread, upload
from tests.processes import ELICITREE, ROOT

REPEATS = 3
POLL_SECONDS = 0.05


def new_run(page: Page, api: str, study: dict[str, str]) -> str:
    """A file is made once for a run and then kept, so each measurement needs a run of its own."""
    token = next(cookie["value"] for cookie in page.context.cookies() if "csrf" in cookie["name"])
    run = page.request.post(f"{api}/studies/{study['id']}/runs/", headers={"X-CSRFToken": token}).json()
    url = f"{api}/runs/{run['id']}/"
    while page.request.get(url).json()["status"] in ("queued", "running"):
        time.sleep(POLL_SECONDS)
    return url


def download(page: Page, url: str) -> bytes:
    while (reply := page.request.get(url)).status == 202:
        time.sleep(POLL_SECONDS)
    assert reply.ok, reply.text()
    return reply.body()


def convert(docx: bytes, folder: Path) -> None:
    (folder / "report.docx").write_bytes(docx)
    command = ["soffice", f"-env:UserInstallation={folder.as_uri()}/profile", "--convert-to", "pdf", "report.docx"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    (folder / "report.pdf").unlink()  # soffice says nothing when it makes none


def measured(page: Page, api: str, study: dict[str, str], folder: Path) -> list[object]:
    times: dict[str, list[float]] = {"pdf": [], "docx": []}
    for _ in range(REPEATS):
        run = new_run(page, api, study)
        for kind, taken in times.items():
            taken.append(seconds(partial(download, page, f"{run}report.{kind}")))
    pdf, docx = (download(page, f"{run}report.{kind}") for kind in times)
    if not (folder / "profile").exists():
        convert(docx, folder)  # its first start is slower than any other
    baseline = seconds(partial(convert, docx, folder))
    pages = len(PdfReader(BytesIO(pdf)).pages)
    return [study["title"], pages, f"{len(pdf) / 1e6:.1f}", *map(spread, times.values()), f"{1000 * baseline:,.0f}"]


def from_a_file(study: Path, folder: Path) -> list[str]:
    """Time the whole command, without a report and with each kind."""
    options = [[], *(["--report", folder / f"out.{kind}"] for kind in ("pdf", "docx", "xlsx"))]
    commands = [[*ELICITREE, "analyse", study, *option] for option in options]
    calls = [partial(subprocess.run, one, check=True, capture_output=True) for one in commands]
    return [study.name, *(spread([seconds(call) for _ in range(REPEATS)]) for call in calls)]


def main() -> None:
    with lead_of_a_demo() as (server, page), tempfile.TemporaryDirectory() as folder:
        api = f"{server.url}/api/v1"
        studies = partial(page.request.get, f"{api}/studies/")
        examples = [one for one in studies().json()["results"] if "your turn" not in one["title"]]
        rows = [measured(page, api, study, Path(folder)) for study in examples]
        url = upload(page, server.url, fault_tree(2000))
        large = next(one for one in studies().json()["results"] if one["id"] in url)
        rows.append(measured(page, api, large, Path(folder)))
    print_table(["Study", "Pages", "MB", "PDF, ms", "DOCX, ms", "LibreOffice, DOCX to PDF, ms"], rows)
    with tempfile.TemporaryDirectory() as folder:
        (tree := Path(folder, "2000-gates.json")).write_text(json.dumps(fault_tree(2000)))
        rows = [from_a_file(one, Path(folder)) for one in (ROOT / "studies/examples/gas-release.yaml", tree)]
    print_table(["File", "No report, ms", "PDF, ms", "DOCX, ms", "XLSX, ms"], rows)


if __name__ == "__main__":
    main()
