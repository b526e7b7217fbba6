"""Each place that takes a file refuses those that are too large or would swell. benchmarks/refusals.py times that."""

import pytest

from elicitree.cli import main
from studies.models import Revision
from tests.formats.swelling import BUNDLES, FILES
from tests.people import upload, url

# The workbook's size and entities have their tests beside its reader.
SAID = {
    "YAML of 21 MB": "limit of 20 MB",
    "YAML aliases, 10⁹ values": "aliases expand past",
    "YAML merges, 10⁹ values": "aliases expand past",
    "JSON of 6 million events": "2,500,000 lists and mappings",
    "XML entities, 10⁹ copies": "declares entities",
    "XML entities in UTF-16": "declares entities",
    "XML of 5 million tags": "1,000,000 XML tags",
    "Open-PSA zip, 21 MB unpacked": "expands past the limit",
    "Zip of 440,000 entries": "10,000 files",
    "Workbook with a default attribute for 10,000 cells": "has a DOCTYPE",
}


def test_a_study_file_is_refused_by_pages_routes_and_commands(study, lead_browser, lead_script, tmp_path, capsys):
    for what, said in SAID.items():
        name, content = FILES[what][0], FILES[what][1]()
        (tmp_path / name).write_bytes(content)
        assert main(["convert", str(tmp_path / name), str(tmp_path / "out.json")]) == 2
        assert said in capsys.readouterr().err, what
        # All places share the reader, so the large files need not go through each.
        if len(content) > 100_000 and what != "YAML of 21 MB":
            continue
        assert main(["analyse", str(tmp_path / name)]) == 2
        replies = [
            capsys.readouterr().err,
            lead_browser.post(url("studies:new"), upload(content, name)).text,
            lead_browser.post(url("studies:replace", study), upload(content, name)).text,
            lead_script.post(url("api:studies"), content, "application/octet-stream").text,
            lead_script.put(url("api:file", study), content, "application/octet-stream").text,
        ]
        assert [said in reply for reply in replies] == [True] * 5, what
    assert Revision.objects.count() == 1


@pytest.mark.parametrize("page", ["studies:import", "studies:import-records"])
@pytest.mark.parametrize(("what", "said"), [("YAML of 21 MB", "10 MB"), ("Workbook, 101 MB unpacked", "when unpacked")])
def test_a_table_is_refused(study, lead_browser, page, what, said):
    name, make = FILES[what]
    reply = lead_browser.post(url(page, study), upload(make(), name) | {"table": "events"})
    assert "over the limit of" in reply.text and said in reply.text


def test_records_are_refused(study, lead_script):
    reply = lead_script.post(url("api:records", study), FILES["YAML of 21 MB"][1](), "application/json")
    assert reply.status_code == 400 and "The limit is 20 MB" in reply.text


@pytest.mark.parametrize(("make", "said"), [*zip(BUNDLES.values(), ["10,000 files", "500 times"], strict=True)])
def test_a_bundle_is_refused(make, said, tmp_path, capsys):
    (tmp_path / "bundle.zip").write_bytes(make())
    assert main(["verify", str(tmp_path / "bundle.zip")]) == 2
    assert said in capsys.readouterr().err
