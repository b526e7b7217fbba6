"""Belief masses, precursor records and scenarios, at their edges."""

import math
from datetime import date, timedelta
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from engine.analysis import analyse, posteriors
from engine.judgement.events import event_points
from engine.study.problems import StudyError
from engine.study.reading import load
from engine.study.validation import validate
from tests.engine.study.refusals import study_of
from tests.engine.worked_cases import figures_of, study_file


def with_masses(answers, rule, reliabilities=()):
    experts = [{"id": f"E{n}"} for n in range(len(answers))]
    for expert, reliability in zip(experts, reliabilities, strict=False):
        expert["reliability"] = reliability
    masses = {f"E{n}": {"occurs": yes, "does_not": no} for n, (yes, no) in enumerate(answers)}
    study = {"format": 1, "method": {"combination": rule}, "experts": experts}
    gates = [{"id": "SAFE", "type": "not", "inputs": ["A"]}]
    return analyse(validate(study | {"events": [{"id": "A", "masses": masses}], "gates": gates}))


@pytest.mark.parametrize("rule", ["yager", "dempster"])
def test_masses_against_the_intersections_of_their_sets(rule):
    for random in map(Random, range(30)):
        answers = [(yes := random.randrange(10), random.randrange(min(10, 11 - yes))) for _ in range(4)]
        trust = [Fraction(random.choice([0, 5, 10, 10]), 10) for _ in answers]
        panel = [
            [({1}, t * yes / 10), ({0}, t * no / 10), ({0, 1}, 1 - t * (yes + no) / 10)]
            for t, (yes, no) in zip(trust, answers, strict=True)
        ]
        mass = dict.fromkeys([(), (0,), (1,), (0, 1)], 0)
        for choice in product(*panel):
            mass[tuple(sorted(set.intersection(*(one for one, _ in choice))))] += math.prod(m for _, m in choice)
        scale, spare = (1, mass[()]) if rule == "yager" else (1 - mass[()], 0)
        belief, plausibility = float(mass[1,] / scale), float((mass[1,] + mass[0, 1] + spare) / scale)

        results = with_masses([(yes / 10, no / 10) for yes, no in answers], rule, map(float, trust))
        event = results["events"]["A"]
        assert [event[key] for key in ("belief", "plausibility", "conflict")] == pytest.approx(
            [belief, plausibility, float(mass[()])]
        )
        assert results["gates"]["SAFE"]["fuzzy"]["core"] == pytest.approx([1 - plausibility, 1 - belief])
        counted = [one for one, t in zip(answers, trust, strict=True) if t and any(one)]
        point = (mass[1,] + (mass[0, 1] + spare) / 2) / scale
        is_outside = bool(counted) and not any(yes <= 10 * point <= 10 - no for yes, no in counted)
        codes = ["conflict"] * (mass[()] > 0.5) + ["outside-panel"] * is_outside
        assert [one["code"] for one in results["warnings"]] == codes


def test_a_large_split_panel_is_not_total_conflict():
    assert with_masses([(0.999, 0.001)] * 250 + [(0.001, 0.999)] * 250, "dempster")["events"]["A"]["point"] == 0.5


def test_total_conflict_is_ignorance_to_yager_and_an_error_to_dempster():
    assert with_masses([(1, 0), (0, 1)], "yager")["events"]["A"]["fuzzy"]["support"] == [0, 1]
    assert with_masses([(1, 0), (0, 1)], "dempster", [0.9])["events"]["A"]["point"] == 0
    with pytest.raises(StudyError, match=r"event A: .*total conflict"):
        with_masses([(1, 0), (0, 1)], "dempster")


RECORDED = """
events:
  - id: A
    probability: 0.1
    prior_weight: 10
    records:
      - {count: 6, out_of: 10, date: 2024-05-01}
      - {count: 0, out_of: 10}
      - {count: 1, out_of: 5, date: 2024-02-01}
      - {count: 1, out_of: 5, date: "2024-02-01"}
  - {id: F, frequency: 2, unit: a year, prior_weight: 0, records: [{count: 8, out_of: 2, date: 2024-03-01T12:00Z}]}
event_trees: [{id: T, initiator: F, outcomes: [{id: BAD, path: [A], limits: {acceptable: 0.2, tolerable: 0.5}},
  {id: GOOD, path: [not A]}]}]
"""


def test_the_history_takes_records_in_the_order_of_their_dates():
    results = analyse(study_of(RECORDED))
    history = results["record_history"]
    assert history["dates"] == [None, "2024-02-01", "2024-03-01T12:00Z", "2024-05-01"]
    assert history["values"]["A"] == pytest.approx([0.05, 0.1, 0.1, 0.225])
    assert history["values"]["F"] == [2, 2, 4, 4]
    assert history["values"]["GOOD"] == pytest.approx([1.9, 1.8, 3.6, 3.1])
    assert history["verdicts"] == {"BAD": ["acceptable", "acceptable", "tolerable", "intolerable"]}
    assert (results["events"]["A"]["prior"], results["outcomes"]["BAD"]["point"]) == pytest.approx((0.1, 0.9))


def test_a_long_history_is_thinned_without_losing_records():
    records = [{"count": 1, "out_of": 2, "date": date(2020, 1, 1) + timedelta(days)} for days in range(1000)]
    event = {"id": "A", "probability": 0, "prior_weight": 2000, "records": records}
    history = analyse(validate({"format": 1, "events": [event]}))["record_history"]
    assert (len(history["dates"]), history["dates"][-1], history["values"]["A"][-1]) == (201, "2022-09-26", 0.25)


def test_undated_records_make_no_history():
    assert not [path for path in figures_of("updating") if path.startswith("record_history")]


@pytest.mark.parametrize("name", ["failure-rates", "drilling-kick", "gas-release", "probability-scale"])
def test_points_alone_are_those_of_the_analysis(name):
    for id, (point, _) in event_points(load(study_file(name))).items():
        assert point == pytest.approx(figures_of(name)[f"events.{id}.point"], rel=1e-14, abs=0)


def test_evidence_too_rare_for_a_number_still_gives_posteriors():
    rare = [{"id": f"R{n}", "probability": 1e-50} for n in range(20)]
    events = [*rare, {"id": "A", "probability": 1e-200}, {"id": "B", "probability": 1e-100}]
    gates = [
        {"id": "EITHER", "type": "or", "inputs": ["A", "B"]},
        {"id": "ALL", "type": "and", "inputs": ["EITHER", *(event["id"] for event in rare)]},
    ]
    study = validate({"format": 1, "events": events, "gates": gates, "scenarios": [{"id": "S", "observed": ["ALL"]}]})
    values = posteriors(study, study.scenarios[0])["values"]
    assert (values["A"], values["R0"], values["ALL"]) == (pytest.approx(1e-100, rel=1e-13, abs=0), 1, 1)


def test_every_impossible_scenario_is_named_at_once():
    scenarios = "[{id: one, observed: [A, not A]}, {id: fine}, {id: two, set: {A: 0}, observed: [A]}]"
    with pytest.raises(StudyError) as raised:
        analyse(study_of(f"events: [{{id: A, probability: 0.1}}]\nscenarios: {scenarios}"))
    assert [problem.where for problem in raised.value.problems] == ["scenarios.one.observed", "scenarios.two.observed"]


def test_a_scenario_is_judged_against_the_limits():
    assert figures_of("drilling-kick")["gates.KICK.verdict.point"] == "tolerable"
    assert figures_of("drilling-kick")["scenarios.after-blowout.verdicts.KICK"] == "intolerable"


def test_previous_is_false_outside_the_timeline_and_warns_beside_an_event_as_chance():
    results = analyse(
        study_of("""
timeline: {step: 1, steps: 2}
events: [{id: A, probability: 0.1}, {id: B, probability: 0.5}]
gates: [{id: G, type: noisy-or, inputs: [previous G, not previous A], strengths: {previous G: 1, not previous A: B}}]
""")
    )
    assert (results["gates"]["G"]["point"], list(results["gates"]["G"]["importance"])) == (0.5, ["B"])
    assert [(one["code"], one["where"]) for one in results["warnings"]] == [("fixed-chance", "gates.G")]


def test_a_rated_certainty_takes_no_period():
    with pytest.raises(StudyError, match="event A: over 5 needs a probability below 1"):
        analyse(study_of("experts: [{id: E1}]\nevents: [{id: A, masses: {E1: {occurs: 1, does_not: 0}}, over: 5}]"))


def test_a_long_chain_of_tables_follows_its_recurrence():
    gates, chance = [], 0.5
    for n in range(1, 301):
        gates.append(
            {"id": f"G{n}", "type": "table", "rows": [{"when": [f"G{n - 1}"], "then": 0.999}], "otherwise": 1e-4}
        )
        chance = chance * 0.999 + (1 - chance) * 1e-4
    study = {"format": 1, "events": [{"id": "G0", "probability": 0.5}], "gates": gates}
    file = validate(study | {"scenarios": [{"id": "S", "observed": ["G300"]}]})
    found = posteriors(file, file.scenarios[0])
    assert found["evidence_probability"] == pytest.approx(chance)
    assert found["values"]["G0"] == pytest.approx(0.5 * (chance + 0.5 * 0.9989**300) / chance)
