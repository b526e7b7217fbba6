"""What the report's method, inputs and answers say of tests, records, masses, units and verdicts."""

from dataclasses import replace

import pytest

from presentation.report.contents import document_of
from tests.presentation.printed import chapter, report_of, said, subject_of_file
from tests.presentation.test_one_verdict import case

TOPICS = {
    "together": "mean over the test cycle",
    "independent": "Proof tests are taken as independent",
    "records": "95% of Beta(a + 1, N − a)",
    "average": "The intervals are averaged",
    "units": "A year is 8,760 hours",
    "sequences": "An accident sequence",
    "barriers": "A barrier's worth",
    "span": "The panel's span",
    "incomplete": "not fully judged",
}


def topics_in(document):
    method = said(chapter(document, "Method"))
    return {topic for topic, words in TOPICS.items() if words in method}


@pytest.mark.parametrize(
    ("name", "topics"),
    [
        ("proof-tests", {"together"}),
        ("proof-tests-independent", {"independent"}),
        ("sparse-records", {"records"}),
        ("masses-average", {"average", "span"}),
        ("unit-converted", {"units", "sequences", "barriers"}),
        ("missing-branch", {"sequences", "barriers", "incomplete"}),
    ],
)
def test_the_method_states_only_what_the_study_uses(name, topics):
    assert topics_in(report_of(case(name))) == topics


def test_the_method_names_the_deciding_figure():
    assert "Each result is judged by the point." in said(chapter(report_of(case("judged-by-point")), "Method"))


def test_an_earlier_run_has_the_plain_update_and_no_posterior():
    event = {"id": "A", "probability": 0.1, "prior_weight": 5, "records": [{"count": 1, "out_of": 9}]}
    gates = [{"id": "TOP", "type": "or", "inputs": ["A"]}]
    now = subject_of_file({"format": 1, "events": [event], "gates": gates, "monte_carlo": {"samples": 1000}})
    earlier = replace(now, analysis=replace(now.analysis, is_earlier=True))

    for subject, is_corrected in ((now, True), (earlier, False)):
        method = said(chapter(document_of(subject), "Method"))
        assert "(n₀ × x + Σk) / N" in method
        assert ["scatter" in method, "drawn from its posterior" in method] == [is_corrected] * 2


def test_the_inputs_give_the_first_test_and_mark_a_condition():
    tested = {"id": "A", "rate": 1e-6, "test_interval": 8760, "test_offset": 4380}
    file = {"format": 1, "events": [tested, {"id": "WIND", "probability": 0.3, "role": "condition"}]}

    valve, wind = map(said, chapter(report_of(file), "Inputs").blocks[0].rows)
    assert "first test at 6 months" in valve
    assert ["A condition" in valve, "A condition" in wind] == [False, True]


def test_averaged_masses_have_shares_and_abstentions():
    *_, answers = chapter(report_of(case("masses-average")), "The experts' answers").blocks

    assert [row[3] for row in answers.rows[-4:]] == ["67%", "22%", "–", "11%"]
    assert "Cannot judge" in said(answers.rows[-2])
