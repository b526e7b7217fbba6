"""The script and the spreadsheet's query, as docs/api.md prints them."""

import csv
import io
import json
import re
import sys

from django.test import Client
from pypdf import PdfReader

from accounts.tokens import create_api_token
from studies import queueing
from studies.review import signing
from tests.people import tank, work
from tests.processes import ROOT, command, serve
from tests.system.scenes import lead_api


def printed(language):
    [code] = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.DOTALL)
    return code


def test_the_script_goes_from_a_study_file_to_a_pdf(tmp_path):
    data, file, report = tmp_path / "data", tmp_path / "tank.json", tmp_path / "report.pdf"
    # Without site-packages, so that it has the standard library alone.
    program = (sys.executable, "-I", "-S", "-c", printed("python"))
    with serve(data) as server:
        token = lead_api(server, data).token

        def run_on(study):
            file.write_text(json.dumps(study))
            return command(data, server.url, file, report, program=program, ELICITREE_TOKEN=token, no_proxy="*")

        refused = run_on(tank(scale="nine-lives"))
        assert (refused.returncode, refused.stderr[:7], report.exists()) == (1, "scale: ", False)
        done = run_on(tank())
    assert done.returncode == 0, done.stderr
    assert "Tank overflows" in "".join(page.extract_text() for page in PdfReader(report).pages)


def test_the_spreadsheets_request_gets_the_columns_that_it_names(study, lead, reviewer):
    queueing.start(study, lead)
    signing.sign(work()[0], reviewer)
    key = create_api_token(reviewer, "Sheet", is_read_only=True)
    query = printed("powerquery").replace("STUDY", str(study.pk)).replace("KEY", key)
    address, header = re.search(r'"https://[^/]+(.*)",\s+\[Headers = \[Authorization = "(.*)"', query).groups()
    [row] = csv.DictReader(io.StringIO(Client().get(address, headers={"Authorization": header}).text))
    assert [0 < float(row[column]) < 1 for column in re.findall(r'"(\w+)", type number', query)] == [True, True]
    assert (row["id"], row["run_number"]) == ("TOP", "1")
