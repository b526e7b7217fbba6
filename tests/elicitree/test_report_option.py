"""`elicitree analyse --report`: which files it writes, and when it refuses."""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import pytest
from openpyxl import load_workbook

from elicitree.cli import main
from presentation.renderers import fonts
from tests.engine.worked_cases import ROOT, study_file
from tests.presentation.printed import docx_rows, packed, pdf_pages

TREE = """<opsa-mef><define-fault-tree name="T"><define-gate name="TOP">
<or><basic-event name="A"/><basic-event name="B"/></or></define-gate></define-fault-tree></opsa-mef>"""
VALUES = """<opsa-mef><model-data><define-basic-event name="A"><float value="0.1"/></define-basic-event>
<define-basic-event name="B"><float value="0.2"/></define-basic-event></model-data></opsa-mef>"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(study_file("tank-overfill"), tmp_path / "tank.yaml")
    monkeypatch.chdir(tmp_path)


def files():
    return sorted(str(one) for one in Path().rglob("*"))


def sha256(name):
    return hashlib.sha256(Path(name).read_bytes()).hexdigest()


def cover_of(name):
    return {row[0]: row[1] for row in load_workbook(name)["Cover"].values}


def test_each_report_is_written_beside_the_json_and_gives_the_hashes(capsys):
    assert main(["analyse", "tank.yaml", "--json", "--report", "a.pdf", "--report=a.DOCX", "--report=a.xlsx"]) == 0
    out, err = capsys.readouterr()
    results = hashlib.sha256(out.encode()).hexdigest()
    cover, *_, last = pdf_pages(Path("a.pdf").read_bytes())

    assert (files(), err) == (["a.DOCX", "a.pdf", "a.xlsx", "tank.yaml"], "")
    for words in ("From a file: not signed off", sha256("tank.yaml"), f"with Elicitree {json.loads(out)['engine']}"):
        assert packed(words) in cover
    assert results in last
    assert ["Results", results] in docx_rows(Path("a.DOCX").read_bytes())
    assert [cover_of("a.xlsx")[name] for name in ("File's SHA-256", "Results' SHA-256")] == [
        sha256("tank.yaml"),
        results,
    ]


@pytest.mark.parametrize("given", [["the model"], ["the model/tree.xml", "the model/values.xml", "--together"]])
def test_the_command_in_the_report_of_several_files_gives_its_results(given, capsys, monkeypatch):
    Path("the model").mkdir()
    Path("the model/tree.xml").write_text(TREE)
    Path("the model/values.xml").write_text(VALUES)
    assert main(["analyse", *given, "--skip", "importance", "--report", "a.docx"]) == 0
    assert "TOP" in capsys.readouterr().out
    content = Path("a.docx").read_bytes()
    hashes = {row[0]: row[1] for row in docx_rows(content) if re.fullmatch("[0-9a-f]{64}", row[-1])}
    text = "\n".join(one.text for one in docx.Document("a.docx").paragraphs)

    monkeypatch.chdir(Path(given[0]).parent)
    assert main(shlex.split(re.search(r"elicitree (analyse .* --json)", text)[1])) == 0
    assert hashes.pop("Results") == hashlib.sha256(capsys.readouterr().out.encode()).hexdigest()
    assert list(hashes.values()) == [sha256(name) for name in hashes] and len(hashes) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--report", "a.txt"], "a.txt: the name does not say which report to write. End it in .pdf, .docx or .xlsx."),
        (["--report", "a.pdf", "--report", "none/a.pdf"], "none/a.pdf: there is no folder"),
        (["--report", "folder.pdf"], "folder.pdf: that is a folder."),
        (["--report", "a" * 300 + ".pdf"], "the file cannot be written: File name too long."),
        (["tank.yaml", "--report", "a.pdf"], "A report is of one study, and 2 were given."),
    ],
)
def test_a_report_that_cannot_be_written_is_refused_before_the_study_is_read(arguments, words, capsys):
    Path("folder.pdf").mkdir()
    assert main(["analyse", "missing.yaml", *arguments]) == 2
    out, err = capsys.readouterr()
    assert words in err and "missing.yaml" not in err
    assert (out, files()) == ("", ["folder.pdf", "tank.yaml"])


@pytest.mark.parametrize("report", ["tank.xlsx", "./tank.xlsx", "link.xlsx"])
def test_a_workbook_is_read_but_never_overwritten(report, capsys):
    assert main(["convert", "tank.yaml", "tank.xlsx"]) == 0
    Path("link.xlsx").symlink_to("tank.xlsx")
    before = sha256("tank.xlsx")
    assert main(["analyse", "tank.xlsx", "--report", report]) == 2
    assert "that is the study itself" in capsys.readouterr().err
    assert main(["analyse", "tank.xlsx", "--report", "tables.xlsx"]) == 0
    assert cover_of("tables.xlsx")["File's SHA-256"] == sha256("tank.xlsx") == before


def test_another_study_s_workbook_is_not_overwritten(capsys):
    assert main(["convert", "tank.yaml", "tank.xlsx"]) == 0
    before = sha256("tank.xlsx")
    assert main(["analyse", "tank.yaml", "--report", "tank.xlsx"]) == 2
    assert ("that is a study's workbook" in capsys.readouterr().err, sha256("tank.xlsx")) == (True, before)
    assert [main(["analyse", "tank.yaml", "--report", "tables.xlsx"]) for _ in range(2)] == [0, 0]
    capsys.readouterr()
    assert main(["analyse", "tables.xlsx"]) == 2
    assert capsys.readouterr().err.splitlines() == [
        "tables.xlsx: the workbook holds a report's tables, not a study. Give the study's own file."
    ]


def wide_tree(**inner):
    ids = [f"E{number}" for number in range(120)]
    gates = [{"id": "TOP", "type": "and", "inputs": ["E0", "G"]}, {"id": "G", "type": "or", "inputs": ids[1:], **inner}]
    study = {"format": 1, "events": [{"id": id, "probability": 0.001} for id in ids], "gates": gates}
    Path("wide.json").write_text(json.dumps(study))
    return "wide.json"


def test_no_report_gives_a_verdict_that_skips_a_limit(capsys):
    study = wide_tree(limits={"tolerable": 0.01})
    assert main(["analyse", study, "--skip", "inner-gates", "--report", "a.pdf"]) == 2
    assert ("would leave out the limits of G" in capsys.readouterr().err, Path("a.pdf").exists()) == (True, False)


@pytest.mark.parametrize(("skip", "words"), [("importance", "the first 100 events"), ("cut-sets", "that matter most")])
def test_events_are_said_to_matter_most_only_if_they_were_ranked(skip, words):
    assert main(["analyse", wide_tree(), "--skip", skip, "--report", "a.pdf"]) == 0
    assert packed(words) in "".join(pdf_pages(Path("a.pdf").read_bytes()))


def test_a_former_report_is_replaced_unless_the_study_is_refused():
    Path("a.xlsx").write_text("former")
    Path("a.xlsx").chmod(0o600)
    Path("bad.yaml").write_text("format: 1")
    assert main(["analyse", "bad.yaml", "--report", "a.xlsx"]) == 2
    assert Path("a.xlsx").read_text() == "former"
    assert main(["analyse", "tank.yaml", "--report", "a.xlsx"]) == 0
    assert (cover_of("a.xlsx")["Read from"], Path("a.xlsx").stat().st_mode & 0o777) == ("tank.yaml", 0o600)


def test_a_missing_font_fails_only_the_report_that_needs_it(capsys, monkeypatch):
    monkeypatch.setattr(fonts, "installed_faces", list)
    Path("a.json").write_text(json.dumps({"format": 1, "title": "क", "events": [{"id": "A", "probability": 0.1}]}))
    assert main(["analyse", "a.json", "--json", "--report", "a.pdf", "--report", "a.xlsx"]) == 2
    out, err = capsys.readouterr()
    assert err.startswith("a.pdf: No font on this computer has क (U+0915).")
    assert (list(json.loads(out)["events"]), files()) == (["A"], ["a.json", "a.xlsx", "tank.yaml"])


def test_a_report_of_a_pipe_needs_no_django_and_no_data_folder(tmp_path):
    reports = [f"--report={tmp_path}/a.{ending}" for ending in ("pdf", "docx", "xlsx")]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "elicitree", "analyse", "/dev/stdin", *reports],
        cwd=ROOT,
        env=os.environ | {"ELICITREE_DATA": str(tmp_path / "data")},
        input=Path("tank.yaml").read_text(),
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert imported & {"presentation", "django", "celery", "config", "studies"} == {"presentation"}
    assert files() == ["a.docx", "a.pdf", "a.xlsx", "tank.yaml"]
    assert packed("The study was read from a pipe") in pdf_pages(Path("a.pdf").read_bytes())[-1]
