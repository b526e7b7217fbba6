"""An exported study is valid for SCRAM, comes back with its values, and says what it lost."""

import json

import pytest

import elicitree
from elicitree.cli import main
from engine.formats.open_psa.writing import as_open_psa
from engine.study.gates import GATE_TYPES
from engine.study.parts import as_document
from engine.study.problems import StudyError
from engine.study.validation import validate
from studies.examples import SUMMARIES, example
from tests import scram
from tests.engine.test_logic import ONE_OF_EACH_TYPE
from tests.formats.open_psa.models import points, read


def exported(study, tmp_path, **options):
    """The study as it comes back, and the notes."""
    export = as_open_psa(study)
    (tmp_path / "model.xml").write_bytes(export.content)
    checked = scram.run("--validate", tmp_path / "model.xml")
    assert checked.returncode == 0, checked.stderr
    return read(export.content, **options)[0], " ".join(export.notes)


@pytest.mark.parametrize("name", SUMMARIES)
def test_an_example_comes_back_with_its_points(name, tmp_path):
    study = example(name)
    before, after = points(study), points(exported(as_document(study), tmp_path)[0])
    assert {id: after[id] for id in before} == pytest.approx(before, rel=1e-12)


@pytest.mark.parametrize("type", GATE_TYPES)
def test_every_type_of_gate_comes_back_with_its_probability(type, tmp_path):
    top, probability = ONE_OF_EACH_TYPE[type]
    events = [{"id": "A", "probability": 0.5}, {"id": "B", "probability": 0.2}]
    study = exported({"format": 1, "events": events, "gates": [top]}, tmp_path)[0]
    assert points(study)["TOP"] == pytest.approx(probability, rel=1e-12)


def test_ids_and_texts_in_any_script_come_back(tmp_path):
    ids = ["泄漏", "007", "a.b", "a_b", "A_B", "x--y", "<b>&\"'", "-->", "Süd", "تسرب", "😀"]
    texts = {"label": "]]> & <i>", "description": "two\nlines", "source": "=1+1"}
    study = {
        "format": 1,
        "title": "Tank <1>",
        "time_unit": "day",
        "events": [{"id": id, **texts, "probability": 0.01} for id in ids[:-1]] + [{"id": ids[-1], "same_as": ids[-2]}],
        "gates": [{"id": "頂", "type": "or", "inputs": ids}],
        "common_causes": [{"id": "共/1", **texts, "model": "beta", "members": ids[-2:], "factors": [0.1]}],
    }
    back, notes = exported(study, tmp_path)
    before, after = as_document(validate(study)), as_document(back)
    for document in (before, after):
        document["events"].sort(key=lambda event: event["id"])

    assert after == before
    assert "respelt" in notes


def test_shared_distributions_stay_tied_where_one_parameter_can_hold_them(tmp_path):
    def event(id, mean, error_factor):
        return {
            "id": id,
            "probability": mean,
            "distribution": {"type": "lognormal", "error_factor": error_factor, "shared": "泵"},
        }

    study = {"format": 1, "events": [event("A", 0.01, 3), event("B", 0.02, 3), event("C", 0.01, 2)]}
    back, notes = exported(study | {"monte_carlo": {"samples": 500, "seed": 7}}, tmp_path)

    assert [(one.probability, one.distribution.shared) for one in back.events] == [
        (0.01, "泵"),
        (0.02, "泵"),
        (0.01, None),
    ]
    assert (back.monte_carlo.samples, back.monte_carlo.seed) == (500, 7)
    assert "drawn independently: C" in notes


def test_an_event_that_awaits_its_ratings_has_no_value(tmp_path):
    back, notes = exported({"format": 1, "events": [{"id": "A", "ratings": {}}]}, tmp_path, open_panel=True)
    assert back.events[0].ratings == {}
    assert "still to be rated have no value: A" in notes

    with pytest.raises(StudyError, match="event F is still to be rated"):
        as_open_psa({"format": 1, "events": [{"id": "F", "ratings": {}, "range": [0.1, 10], "unit": "per year"}]})


def test_convert_says_that_it_reduces_fuzzy_values(tmp_path, capsys):
    study = {"format": 1, "events": [{"id": "A", "probability": [0.1, 0.2, 0.4]}, {"id": "B", "probability": 0.5}]}
    (source := tmp_path / "study.json").write_text(json.dumps(study))
    target, note = tmp_path / "model.XML", "Fuzzy values are reduced to their points: A."

    assert main(["convert", str(source), str(target)]) == 0
    assert capsys.readouterr().err == f"{target}: note: {note}\n"
    assert note in target.read_text().partition("-->")[0]
    assert points(elicitree.load(target)) == {"A": 0.2, "B": 0.5}
