"""`elicitree analyse`: what it prints, and how it exits."""

import json
import os
import subprocess
import sys

import pytest

import elicitree
from elicitree.cli import main
from tests.engine.small_studies import document, gate
from tests.engine.worked_cases import CASES, ROOT, study_file

TANK = str(study_file("tank-overfill"))
BAD = str(CASES / "bad" / "two-problems.yaml")
NESTED = document({"A": 0.1, "B": 0.2, "C": 0.5}, [gate("INNER", "or", "A", "B"), gate("TOP", "and", "INNER", "C")])


@pytest.fixture
def printed(tmp_path, capsys):
    def run(study, *options):
        file = tmp_path / "study.json"
        file.write_text(json.dumps(study))
        assert main(["analyse", str(file), *options]) == 0
        return capsys.readouterr().out

    return run


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_json_is_one_line_a_file(capsys):
    files = [TANK, str(study_file("bow-tie"))]
    assert main(["analyse", "--json", *files]) == 0
    out, err = capsys.readouterr()
    assert list(map(json.loads, out.splitlines())) == [elicitree.analyse(elicitree.load(file)) for file in files]
    assert err == ""


def test_tables(printed):
    table = rows(printed(NESTED))
    assert ["TOP", "0.140", "0.140", "0.140", "0.140"] in table
    assert ["C", "1.00", "0.280", "2.00", "-", "5.88"] in table
    assert ["B", "+", "C", "0.100", "0.667"] in table


def test_tables_show_units_weights_and_warnings(capsys):
    assert main(["analyse", TANK, str(study_file("xinda-pipeline"))]) == 0
    out = capsys.readouterr().out
    assert "per year" in out
    assert ["E1", "0.310"] in rows(out)
    assert "Warning: The comparisons of the experts contradict each other" in out


def test_an_inner_gate_in_focus_is_shown(printed):
    assert ["INNER", "0.280", "0.280", "0.280", "0.280"] in rows(printed(NESTED | {"focus": ["INNER"]}))


def test_a_label_cannot_steer_the_terminal(printed):
    assert "\\x1b[2J" in printed(document({"A": {"probability": 0.1, "label": "\x1b[2J"}}))


def test_a_bad_file_exits_with_2_and_the_others_are_still_analysed(capsys):
    assert main(["analyse", "--json", BAD, TANK]) == 2
    out, err = capsys.readouterr()
    assert json.loads(out)["format"] == 1
    assert err.splitlines() == [
        f"{BAD}:3: event PUMP: probability -0.1 is below 0. Give a number from 0 to 1.",
        f"{BAD}:3: event VALVE: probability 2 is above 1. Give a number from 0 to 1.",
    ]


@pytest.mark.parametrize("name", ["missing.yaml", "."])
def test_a_file_that_cannot_be_read(tmp_path, capsys, name):
    assert main(["analyse", str(tmp_path / name)]) == 2
    assert capsys.readouterr().err.startswith(f"{tmp_path / name}: the file cannot be read")


@pytest.mark.parametrize(
    "options", [["--skip", "inner-gates,cut-sets,importance"], ["--skip=inner-gates", "--skip=cut-sets, importance"]]
)
def test_skip(printed, options):
    gates = json.loads(printed(NESTED, "--json", *options))["gates"]
    assert {id: list(figures) for id, figures in gates.items()} == {"TOP": ["point", "fuzzy"]}
    text = printed(NESTED | {"focus": ["INNER", "TOP"]}, *options)
    assert [title in text for title in ("Top events", "What drives", "Cut sets")] == [True, False, False]


@pytest.mark.parametrize(("arguments", "words"), [([], "FILE"), ([TANK, "--skip", "gates"], "gates is not one of")])
def test_wrong_usage_exits_with_2(capsys, arguments, words):
    with pytest.raises(SystemExit) as raised:
        main(["analyse", *arguments])
    assert raised.value.code == 2
    assert words in capsys.readouterr().err


def test_it_needs_no_django_no_data_folder_and_no_unicode_terminal(tmp_path):
    file = tmp_path / "study.json"
    file.write_text(json.dumps(NESTED | {"title": "泵"}))
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "elicitree", "analyse", file],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "ascii", "ELICITREE_DATA": str(tmp_path / "data")},
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert imported & {"engine", "django", "celery", "config"} == {"engine"}
    assert done.stdout.startswith("\\u6cf5\n")
    assert list(tmp_path.iterdir()) == [file]


def test_a_network_prints_its_beliefs_records_scenarios_and_timeline(capsys):
    assert main(["analyse", str(study_file("drilling-kick"))]) == 0
    lines = [" ".join(row) for row in rows(capsys.readouterr().out)]
    for line in (
        "PRESSURE Pore pressure is above the forecast 0.0325 0.271 0.220",
        "RAMS Preventer fails to close 1 in 60 5.00e-3 7.69e-3",
        "Id Label Before 2024-03-31 2024-06-30 2024-09-30",
        "KICK Kick 0.0308 0.0341 0.0369 0.0389 0.0406 0.0422",
        "uncontrolled Any blowout 216 -",
        "uncontrolled Any blowout 6.90e-4 1.00 intolerable",
        "POWER Rig power fails 9.99e-4 0.106 105",
        "Scenario A kick on day 5: KICK at 120 and not CIRCULATION at 120; probability of the evidence 0.0357"
        " (time unit: hour)",
    ):
        assert line in lines


def test_a_bow_tie_prints_its_threats_verdicts_and_losses(capsys):
    assert main(["analyse", str(study_file("gas-release"))]) == 0
    lines = [" ".join(row) for row in rows(capsys.readouterr().out)]
    for line in (
        "RELEASE Gas is released 3.28e-3 5.85e-3 5.46e-4 0.0206 per year",
        "IMPACT Impact 1.38e-4 2.32e-4 2.44e-5 7.77e-4 per year",
        "ignited Any fire 2.50e-4 5.00e-3 acceptable tolerable tolerable tolerable",
        "JET Lasting jet fire catastrophic rare: tolerable rare: tolerable unlikely: intolerable tolerable",
        "What drives RELEASE: the first 10 of 11",
    ):
        assert line in lines
    first = lines.index("Expected loss, by rank") + 2
    assert [line.split()[0] for line in lines[first : first + 5]] == ["JET", "FLASH", "SMALL", "CLOUD", "Total"]


def test_the_panel_and_its_variations_are_printed(printed):
    events = {"A": {"ratings": {"E1": "VL", "E2": "VH"}}, "B": {"ratings": {"E3": "L"}}}
    gates = [gate("TOP", "or", "A", "B", limits={"acceptable": 0.1})]
    method = {"weighting": "pairwise", "pairwise": {"E1": {"E2": 2, "E3": 1}, "E2": {"E3": 2}}}
    study = document(events, gates, experts=[{"id": f"E{n}"} for n in (1, 2, 3)], method=method)
    text = printed(study)
    rows = {line.split("  ")[1]: line for line in text.splitlines() if line.startswith("  ")}
    assert "intolerable" in rows["without E1"]
    assert "acceptable" in rows["equal weights"]
    assert "No answer that counts is left on B." in rows["without E3"]
    assert "(split panel)" in rows["A"]
    assert "How far the answers given move TOP" in text
    assert "With E1 over E2 at" in text
    assert "Variations of" not in printed(study, "--skip", "variations")


def test_calibration_is_printed(capsys):
    assert main(["analyse", str(study_file("seed-questions"))]) == 0
    assert ["Id", "Weight", "Calibration", "Information"] in map(str.split, capsys.readouterr().out.splitlines())
