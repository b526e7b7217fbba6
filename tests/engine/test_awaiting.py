"""A file whose candidates are not rated yet is analysed without them."""

import json

import pytest

import elicitree
from engine.formats import write_as
from engine.study.problems import StudyError
from tests.engine.small_studies import document, gate, warned


def whole(asked, today=0.1):
    events = {"A": today, "B": 0.2, "ASKED": asked | {"label": "Detector misses"}, "PART": 0.01, "SHARED": 0.3}
    measures = [
        {"id": "waits", "changes": [{"guard": "TOP", "by": "NEW"}]},
        {"id": "ready", "changes": [{"guard": "A", "by": "SHARED"}]},
    ]
    gates = [gate("TOP", "or", "A", "B"), gate("NEW", "or", "ASKED", "PART", "SHARED")]
    appraisal = {"currency": "EUR", "years": 1}
    return document(events, gates, experts=[{"id": "E1"}], appraisal=appraisal, measures=measures)


@pytest.mark.parametrize("asked", [{"ratings": {}}, {"masses": {}}, {"ratings": {"E1": "abstain"}}])
def test_only_the_measures_that_need_it_are_left_out(asked):
    results = elicitree.analyse(whole(asked))
    assert (list(results["events"]), list(results["gates"])) == (["A", "B", "SHARED"], ["TOP"])
    assert results["measures"]["ready"]["values"]["TOP"]["point"] == pytest.approx(1 - 0.97 * 0.8)
    assert list(results["measures"]) == ["ready"]
    assert warned(results) == [("measure-awaits-ratings", "measures.waits")]
    assert "Detector misses" in results["warnings"][0]["message"]


@pytest.mark.parametrize("extension", [".json", ".xlsx"])
def test_a_file_is_loaded_likewise(extension, tmp_path):
    (path := tmp_path / f"study{extension}").write_bytes(write_as(extension, whole({"ratings": {}}), print))
    assert elicitree.load(path).measures[0].awaits == ("Detector misses",)


def test_an_event_of_today_still_needs_its_rating():
    with pytest.raises(StudyError) as raised:
        elicitree.analyse(whole({"ratings": {}}, today={"ratings": {}}))
    assert [one.where for one in raised.value.problems] == ["events.A.ratings"]


@pytest.mark.parametrize("extension", [".xml", ".bif"])
def test_an_export_says_that_it_leaves_measures_out(extension):
    notes = []
    write_as(extension, whole({"ratings": {}}) | {"recommendations": [{"id": "R"}]}, notes.append)
    assert all(words in json.dumps(notes) for words in ("measures (their candidates", "appraisal", "recommendations"))
