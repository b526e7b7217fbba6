"""docs/study-file.md shows what the product does, and leaves no key out."""

import re

import pytest

from elicitree.cli import main
from engine.analysis import analyse
from engine.study import criteria, measures, schema
from engine.study.calibration import Calibration
from engine.study.events import Distribution, Event, Mass, Record
from engine.study.gates import Gate, Row
from engine.study.parts import keys_of
from engine.study.profiles import PROFILE_SCORES
from engine.study.reading import read
from engine.study.scales import SCALES, Term
from engine.study.schema import MonteCarlo
from engine.study.syntax import parse
from engine.study.validation import validate
from tests.engine.worked_cases import ROOT, flattened, study_file

PAGE = (ROOT / "docs" / "study-file.md").read_text(encoding="utf-8")
EXAMPLE, *FRAGMENTS = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
TABLES, PROBLEM = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
NAMED = set(re.findall(r"`([\w-]+)[`:]", PAGE))
PARTS = [schema.Study, schema.Method, schema.Expert, Event, Gate, schema.EventTree, schema.Outcome, Term]
PARTS += [schema.Threat, schema.Group, criteria.Limits, criteria.RiskMatrix, criteria.Likelihood]
PARTS += [Mass, Record, Row, schema.Timeline, schema.Scenario, schema.Observation]
PARTS += [Calibration, schema.Question, schema.CommonCause, Distribution, MonteCarlo]
PARTS += [criteria.LossUnit, criteria.CurveLimits, criteria.CurveLine, measures.Measure, measures.Change]
PARTS += [measures.Appraisal]


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "seal.yaml"


def test_the_example_prints_the_tables_shown(file, capsys):
    file.write_text(EXAMPLE)
    assert main(["analyse", file.name]) == 0
    assert capsys.readouterr().out.startswith(TABLES)


def test_the_misspelt_example_prints_the_problem_shown(file, capsys):
    file.write_text(EXAMPLE.replace("VALVE]", "VALVES]"))
    assert main(["analyse", file.name]) == 2
    assert capsys.readouterr().err == PROBLEM


def test_the_fragments_are_valid():
    scale, method, *_ = (parse(fragment).document for fragment in FRAGMENTS)
    study = validate({"format": 1, "events": [{"id": "A", "ratings": {}}]} | scale | method, open_panel=True)
    assert (study.terms[0].label, study.method.score_table.total("Engineer", 15, "HND")) == ("Rare", 6)


def test_the_bow_tie_and_its_matrix_give_what_is_said():
    _, _, bow_tie, _, matrix = (parse(fragment).document for fragment in FRAGMENTS)
    results = analyse(validate({"format": 1} | bow_tie | matrix))
    fire = results["outcomes"]["FIRE"]
    assert (results["event_trees"]["LEAK"]["point"], fire["point"]) == pytest.approx((0.012, 0.0006))
    assert results["event_trees"]["LEAK"]["verdict"]["point"] == "tolerable"
    assert fire["risk"]["point"] == {"likelihood": "seldom", "verdict": "tolerable"}
    assert (fire["expected_loss"]["point"], fire["expected_loss"]["unit"]) == (pytest.approx(1200), "EUR per year")


def test_the_damage_stays():
    results = analyse(validate({"format": 1} | parse(FRAGMENTS[3]).document))
    assert results["scenarios"]["found"]["timeline"]["values"]["DAMAGE"][7:] == pytest.approx([1, 1, 1, 1])


def test_the_default_matrix_is_true():
    matrix = criteria.default_matrix(None)
    assert " | ".join(f"`{severity.id}`" for severity in matrix.severities) in PAGE
    for band in matrix.likelihoods:
        start = f"{band.from_:f}".rstrip("0").rstrip(".")
        assert f"| `{band.id}` | {start} | {' | '.join(matrix.verdicts[band.id])} |" in PAGE


def test_every_key_of_the_file_is_named():
    assert {key for part in PARTS for key in keys_of(part)} - NAMED == set()


@pytest.mark.parametrize("name", [None, "gas-release", "drilling-kick", "tank-farm"])
def test_every_key_of_the_results_is_named(name):
    study = read(study_file(name).read_bytes() if name else EXAMPLE.encode())
    keys = {key for path in flattened(analyse(study)) for key in path.split(".") if re.fullmatch("[a-z_]+", key)}
    assert keys - NAMED - {*study.elements, *(one.id for one in study.measures), "deaths"} == set()


def test_the_defaults_are_true():
    assert [key for key, default in schema.Method() if default and f"| `{key}` | `{default}` |" not in PAGE] == []


def test_the_scales_are_true():
    for term in SCALES["seven-term"]:
        shapes = [next((each.shape for each in terms if each.id == term.id), ()) for terms in SCALES.values()]
        cells = [", ".join(f"{corner:g}" for corner in shape) or "–" for shape in shapes]
        assert f"| `{term.id}` | {term.label} | {' | '.join(cells)} |" in PAGE


def test_the_profile_scores_are_true():
    for name, table in PROFILE_SCORES.items():
        columns = (table.title.items(), table.years, table.education.items())
        cells = [", ".join(f"{key} → {score}" for key, score in column) for column in columns]
        assert f"| `{name}` | {' | '.join(cells)} |" in PAGE
