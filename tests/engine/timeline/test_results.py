import math

import pytest

from engine.study.problems import StudyError
from tests.engine.timeline.models import gate, latch, posterior, prior, repairable, study


def wearing(id, rate):
    return {"id": id, "rate": rate, "mission_time": 1}


def sensor(when_true, when_false):
    return {"id": "ALARM", "type": "table", "rows": [{"when": ["A"], "then": when_true}], "otherwise": when_false}


def test_times_and_crossings():
    gates = [
        gate("BOTH", "or", "A", limits={"acceptable": 0.25, "tolerable": 0.9}),
        gate("AT_ONCE", "not", "A", limits={"tolerable": 0.5}),
        gate("AT_LIMIT", "and", "B", "C", limits={"acceptable": 0.01}),
    ]
    events = [wearing("A", 1), {"id": "B", "probability": 0.1}, {"id": "C", "probability": 0.1}]
    timeline = prior(study(events, gates, 4) | {"timeline": {"step": 0.1, "steps": 4}})
    assert timeline["times"] == [0, 0.1, 0.2, 0.3, 0.4]
    assert timeline["crossings"] == {
        "BOTH": {"acceptable": 0.3, "tolerable": None},
        "AT_ONCE": {"tolerable": 0},
        "AT_LIMIT": {"acceptable": None},
    }


def test_rare_values_keep_their_digits():
    events = [wearing("A", 1e-20), repairable("B", 1e-30, 1e-25), wearing("C", 50)]
    gates = [gate("BOTH", "and", "A", "B"), latch("EVER", "BOTH"), gate("WORKS", "not", "C")]
    values = prior(study(events, gates, 3))["values"]
    assert [values[id][3] for id in ("A", "BOTH", "EVER", "WORKS")] == pytest.approx(
        [3e-20, 9e-50, 9e-50, math.exp(-150)], rel=1e-12, abs=0
    )


def test_evidence_too_rare_for_a_float_still_informs():
    ids = [f"X{n}" for n in range(30)]
    gates = [gate("MOST", "atleast", *ids, k=29)]
    probability, values = posterior(study([wearing(id, 1e-20) for id in ids], gates, 4, {4: ["MOST"]}))
    assert probability == 0
    assert values["X0"] == pytest.approx([29 / 30 * t / 4 for t in range(5)], rel=1e-10)


def test_long_evidence_can_be_overturned():
    """After 500 alarms, "not A" is 10⁻⁴⁷⁷ times as likely as A. As many silences restore the prior."""
    seen = {t: ["ALARM" if t < 500 else "not ALARM"] for t in range(1000)}
    _, values = posterior(study([{"id": "A", "probability": 0.3}], [sensor(0.9, 0.1)], 1000, seen))
    assert values["A"] == pytest.approx([0.3] * 1001, rel=1e-9)
    assert values["ALARM"][1000] == pytest.approx(0.3 * 0.9 + 0.7 * 0.1, rel=1e-9)


def test_a_state_ruled_out_early_does_not_swamp_later_evidence():
    seen = {t: ["ALARM"] for t in range(1, 1001)} | {0: ["EITHER"]}
    events = [{"id": "A", "probability": 0.3}, wearing("B", 0.1)]
    gates = [sensor(0.1, 0.9), gate("EITHER", "xor", "A", "B")]
    _, values = posterior(study(events, gates, 1000, seen))
    assert values["A"] == pytest.approx([1] * 1001)
    assert values["B"][10] == pytest.approx(1 - math.exp(-1))


@pytest.mark.parametrize(
    "seen", [{0: ["A"]}, {1: ["A", "not A"]}, {1: ["A"], 2: ["not A"]}, {1: ["B"], 3: ["not EVER"]}], ids=str
)
def test_impossible_evidence_names_the_scenario(seen):
    with pytest.raises(StudyError) as refusal:
        posterior(study([wearing("A", 0.1), repairable("B")], [latch("EVER", "B")], 3, seen))
    (problem,) = refusal.value.problems
    assert (problem.code, problem.where) == ("impossible-evidence", "scenarios.seen")
    assert "scenario seen" in problem.message


def test_a_certain_event_has_no_failure_rate():
    with pytest.raises(StudyError, match="Event A has over"):
        prior(study([{"id": "A", "probability": [0.5, 1, 1], "over": 10}], [], 3))


def test_rates_of_zero_and_without_bound():
    events = [wearing("NEVER", 0), repairable("FAST", 1e30, 3e30), {"id": "F", "frequency": 3, "unit": "per year"}]
    values = prior(study(events, [latch("EVER", "FAST")], 2))["values"]
    assert (values["NEVER"], values["F"]) == ([0, 0, 0], [3, 3, 3])
    assert values["FAST"] + values["EVER"] == pytest.approx([0, 0.25, 0.25, 0, 0.25, 0.4375], rel=1e-14, abs=0)
