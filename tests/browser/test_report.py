from pathlib import Path

from elicitree.cli import main
from tests.browser.steps import follow, open_study, press


def test_a_report_and_its_bundle_are_made_and_downloaded(lead):
    open_study(lead, "Xinda crude oil pipeline leak")
    lead.get_by_text("Export", exact=True).click()
    lead.get_by_role("link", name="Report and bundle").click()
    # Other tests share the demo, and may have added runs.
    files, run = {}, int(lead.url.partition("?run=")[2])
    for name in ("bundle", "report"):
        press(lead, f"Make the {name}")
        with lead.expect_download() as download:
            follow(lead, f"Download the {name}")
        files[name] = Path(download.value.path())
    assert download.value.suggested_filename == f"xinda-crude-oil-pipeline-leak-run-{run}-draft-report.pdf"
    assert files["report"].read_bytes().startswith(b"%PDF")
    assert main(["verify", str(files["bundle"])]) == 0
