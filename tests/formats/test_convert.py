import json
import subprocess
import sys

import pytest

import elicitree
from elicitree.cli import main
from engine.formats import load_any
from tests.engine.worked_cases import CASES, study_file
from tests.people import tank_rated

TANK = study_file("tank-overfill")


def test_through_every_format(tmp_path, capsys):
    source = TANK
    for name in ("a.xlsx", "b.json", "c.XLSX", "d.yml", "e.yaml"):
        assert main(["convert", str(source), str(source := tmp_path / name)]) == 0
        assert elicitree.load(source) == elicitree.load(TANK)
    assert main(["analyse", "--json", str(tmp_path / "a.xlsx"), str(TANK)]) == 0
    first, second = capsys.readouterr().out.splitlines()
    assert first == second


def test_events_still_to_be_rated_convert_without_django(tmp_path):
    (tmp_path / "open.json").write_text(json.dumps(tank_rated({}, {})))
    script = "import sys, elicitree.cli as cli; sys.exit(cli.main(sys.argv[1:]) or 'django' in sys.modules)"
    subprocess.run(
        [sys.executable, "-c", script, "convert", tmp_path / "open.json", tmp_path / "open.xlsx"], check=True
    )
    assert load_any(tmp_path / "open.xlsx", open_panel=True).events[0].ratings == {}


@pytest.mark.parametrize(
    ("source", "target", "said"),
    [
        (CASES / "bad" / "unknown-input.yaml", "old.xlsx", "unknown-input.yaml:4: gate TOP uses PUMP2"),
        ("nowhere.yaml", "old.xlsx", "cannot be read"),
        (TANK, "new.pdf", "End it in .yaml, .yml, .json, .xlsx, .bif or .xml"),
        (TANK, "nowhere/new.xlsx", "cannot be written"),
    ],
)
def test_a_failure_leaves_the_folder_as_it_was(tmp_path, capsys, source, target, said):
    (tmp_path / "old.xlsx").write_text("old")
    assert main(["convert", str(source), str(tmp_path / target)]) == 2
    assert said in capsys.readouterr().err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"old.xlsx": "old"}
