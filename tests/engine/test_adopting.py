"""What the engine says of a measure or a plan is what a plain analysis says of the study once that is adopted."""

import random
from itertools import permutations

import pytest

from engine.analysis import analyse
from engine.results import by_id
from engine.study.adopting import CannotAdopt, adopt, displaced_by, take
from engine.study.parts import as_document
from engine.study.validation import examine, validate
from studies.examples import example
from tests.engine.small_studies import document, gate, per_year

QUICK = ("variations", "importance", "cut-sets")
APPRAISAL = {"currency": "EUR", "years": 10}
EXPERTS = [{"id": "E1"}, {"id": "E2"}]


def adopted(study, *ids):
    for id in ids:
        adopt(changed := as_document(study), study, id)
        study = validate(changed)
    return study


def flat(value, place=()):
    if isinstance(value, dict | list):
        entries = value.items() if isinstance(value, dict) else enumerate(value)
        return {inner: one for key, entry in entries for inner, one in flat(entry, (*place, key)).items()}
    return {place: value}


def assert_says_the_same(promised, found):
    """Whatever is promised is found, to rounding."""
    promised, found = flat(promised), flat(found)
    for place, one in promised.items():
        assert found[place] == (pytest.approx(one, rel=1e-9, abs=1e-18) if isinstance(one, float) else one), place


def assert_kept(promise, after):
    assert_says_the_same(promise["values"], by_id(after))
    assert_says_the_same(promise["expected_loss"], after["expected_loss"])
    assert (promise["verdict"], promise["judged"]) == (after["verdict"], after["judged"])


def test_each_measure_of_the_tank_farm_keeps_its_promise():
    study = example("tank-farm")
    measures = analyse(study, QUICK)["measures"]
    assert len(measures) == 5
    for id, promise in measures.items():
        assert all("curves" in total for total in promise["expected_loss"])
        assert_kept(promise, analyse(adopted(study, id), QUICK))


def any_value(draw, *, changing):
    rated = {"ratings": {one["id"]: draw.choice(["L", "M", "FH"]) for one in EXPERTS}}
    values = [
        {"probability": round(draw.uniform(0.05, 0.7), 2), "error_factors": [2, 1.3]},
        {"rate": draw.choice([1e-5, 4e-5]), "test_interval": draw.choice([2190, 4380, 8760])},
        rated | {"range": [0.01, 1]},
        {"masses": {"E1": {"occurs": 0.2, "does_not": 0.7}}},
        {"probability": 0.3, "prior_weight": 5, "records": [{"count": 1, "out_of": 9}]},
        *[{"rate": 1e-3, "mission_time": 100, "repair_rate": 0.01}, {"probability": 0.05, "over": 100}] * changing,
    ]
    return draw.choice(values) | draw.choice([{}, {}, {"factor": draw.choice([0.5, 3])}])


def any_change(draw):
    probability = draw.choice(["A", "B", "C", "D", "M1", "M2"])
    factor = {"factor": draw.choice([0.1, 0.5, 2.5])}
    like = {"like": draw.choice([one for one in ("N1", "N1", "N2", "A", "M2") if one != probability])}
    by = draw.choice(["N1", "N2", "NEW", "D"])
    return draw.choice(
        [
            {"event": probability} | factor,
            {"event": probability} | like,
            {"event": probability} | like | factor,
            {"event": "F1"} | draw.choice([factor, {"like": "NF"}, {"like": "NF"} | factor]),
            {"guard": draw.choice(["A", "B", "C", "M1"]), "by": by},
            {"guard": draw.choice(["ANY", "BOTH", "NOISY", "TABLE"]), "by": by},
            {"guard": draw.choice(["F1", "F2", "T1"]), "by": by},
            {"outcome": draw.choice(["BAD", "LOST"]), "losses": {"deaths": draw.choice([0, 1, [2, 3, 9]])}},
        ]
    )


def any_study(seed):
    draw, has_timeline = random.Random(seed), seed % 4 == 0
    events = {id: any_value(draw, changing=has_timeline) for id in ("A", "B", "C", "D", "M1", "N1", "N2")} | {
        "M2": {"same_as": "M1"},
        "F1": per_year([0.05, 0.1, 0.3]),
        "F2": {"frequency": 1e-5, "unit": "per hour"},
        "NF": {"ratings": {"E1": "L", "E2": "M"}, "range": [0.01, 1], "unit": "/yr"},
    }
    rows = [{"when": ["D", "M1"], "then": draw.choice(["A", 0.4])}, {"when": ["not D", "B"], "then": "B"}]
    gates = [
        gate("BOTH", "and", "M1", "M2"),
        gate("ANY", "or", "A", "BOTH", "B", limits={"acceptable": 0.1, "tolerable": 0.5}),
        gate("NOISY", "noisy-or", "B", "D", strengths={"B": 0.6, "D": "C"}, leak=draw.choice(["A", 0.01])),
        {"id": "TABLE", "type": "table", "rows": rows, "otherwise": draw.choice(["C", 0.1])},
        gate("NEW", "or", "N1", "D"),
    ]
    threats = [{"id": "T1", "initiator": "F1", "path": ["ANY"]}, {"id": "T2", "initiator": "F2", "path": ["NOISY"]}]
    outcomes = [
        {"id": "BAD", "path": ["TABLE"], "losses": {"deaths": [1, 5, 8], "EUR": 1e6}},
        {"id": "MILD", "path": ["not TABLE"], "loss": 1e4, "loss_unit": "EUR", "limits": {"tolerable": 0.06}},
    ]
    lost = {"id": "LOST", "path": ["C"], "loss": 2, "loss_unit": "deaths", "limits": {"tolerable": 2e-6}}
    lines = {"tolerable": {"loss": 1, "frequency": 0.05}}
    while True:
        measures = [
            {"id": id, "cost": 1e3, "changes": [any_change(draw) for _ in range(draw.randint(1, 2))]} for id in "xyz"
        ]
        whole = document(
            events,
            gates,
            method={"alpha_levels": 3},
            experts=EXPERTS,
            common_causes=[{"id": "PAIR", "model": "beta", "members": ["M1", "M2"], "factors": [0.1]}],
            event_trees=[
                {"id": "BOW", "threats": threats, "outcomes": outcomes},
                {"id": "PLAIN", "initiator": "F2", "outcomes": [lost]},
            ],
            loss_units=[{"unit": "deaths", "worth": 1e6, "limits": {"tolerable": 0.2}, "curve_limits": lines}],
            appraisal=APPRAISAL,
            measures=measures,
            **({"timeline": {"step": 100, "steps": 3}} if has_timeline else {}),
        )
        study, problems = examine(whole)
        if not problems:
            return study


def of_today(promise, study):
    """A candidate's own gate is gone once no measure needs it."""
    return promise | {"values": {id: one for id, one in promise["values"].items() if id not in study.candidates}}


@pytest.mark.parametrize("seed", range(24))
def test_any_measure_keeps_its_promise(seed):
    study = any_study(seed)
    for id, promise in analyse(study, QUICK)["measures"].items():
        after = as_document(adopted(study, id)) | {"measures": []}
        assert_kept(of_today(promise, study), analyse(validate(after), QUICK))


@pytest.mark.parametrize("seed", range(100, 116))
def test_any_plan_keeps_its_promise(seed):
    study = any_study(seed)
    results = analyse(study, QUICK)
    for plan in (one for one in results["appraisal"]["plans"] if len(one["measures"]) > 1):
        adopt(taken := as_document(study), study, *plan["measures"])
        after = analyse(validate(taken | {"measures": []}), QUICK)
        assert after["verdict"] == plan["verdict"]
        worth = {"deaths": 1e6, "EUR": 1}
        for figure, of in (("point", lambda one: one["point"]), ("fuzzy", lambda one: one["fuzzy"]["value"])):
            before, left = (
                sum(worth[one["loss_unit"]] * of(one) for one in own["expected_loss"]) for own in (results, after)
            )
            assert plan["justified"][figure] == pytest.approx(10 * (before - left), rel=1e-9, abs=1e-9 * before)


@pytest.mark.parametrize("seed", range(200, 212))
def test_a_measure_that_remains_does_what_it_did_in_a_plan_with_the_adopted_one(seed):
    study = any_study(seed)
    for first, second in permutations(study.measures[:2]):
        factors = [change.factor or 0 for one in (first, second) for change in one.changes]
        # A cap at 1 between the two is the one thing that a plan does not have.
        if second not in displaced_by(study, first) and not min(filter(None, factors), default=1) < 1 < max(factors):
            take(taken := as_document(study), study, [first.id, second.id])
            promise = analyse(adopted(study, first.id), QUICK)["measures"][second.id]
            promise["values"] = {id: one for id, one in promise["values"].items() if id in study.elements}
            assert_kept(of_today(promise, study), analyse(validate(taken | {"measures": []}), QUICK))


def small(*measures, **more):
    events = {"A": 0.1, "B": 0.2, "N": 0.01, "R": {"ratings": {"E1": "L"}, "description": "Asked so."}}
    gates = [gate("TOP", "or", "A", "B"), gate("NEW", "or", "N", "R")]
    return validate(document(events, gates, experts=EXPERTS, appraisal=APPRAISAL, measures=list(measures), **more))


def test_what_can_no_longer_be_taken_goes_with_its_candidates():
    study = adopted(
        small(
            {"id": "x", "label": "Renew", "owner": "Works", "due": "2030-01-31", "cost": 5}
            | {"changes": [{"event": "A", "like": "N"}]},
            {"id": "rival", "changes": [{"event": "A", "like": "R"}]},
            {"id": "foe", "excludes": ["x"], "changes": [{"guard": "TOP", "by": "NEW"}]},
            {"id": "stays", "excludes": ["foe"], "changes": [{"event": "B", "factor": 0.5}]},
            recommendations=[{"id": "x"}],
        ),
        "x",
    )
    assert [(one.id, one.excludes) for one in study.measures] == [("stays", ())]
    assert list(study.elements) == ["A", "B", "TOP"]
    kept = {"id": "x-ADOPTED", "label": "Renew", "owner": "Works", "due": "2030-01-31", "state": "accepted"}
    assert as_document(study.recommendations[1]) == kept


def test_a_rejected_alternative_stays_on_record_with_its_reason():
    rival = {"id": "rival", "label": "Rebuild", "state": "rejected", "reason": "No room."}
    renew = {"id": "x", "changes": [{"event": "A", "like": "N"}]}
    study = adopted(small(renew, rival | {"changes": [{"event": "A", "like": "R"}]}), "x")
    assert (study.measures, as_document(study.recommendations[1])) == ((), rival)


def test_a_rated_value_moves_where_one_event_takes_it_and_is_shared_where_more_do():
    study = small(
        {"id": "x", "state": "done", "changes": [{"event": "A", "like": "R", "factor": 0.5}]},
        {"id": "y", "changes": [{"guard": "B", "by": "N"}]},
        {"id": "z", "excludes": ["y"], "changes": [{"guard": "B", "by": "NEW"}]},
    )
    shared = adopted(study, "x")
    assert as_document(shared.elements["A"]) == {"id": "A", "same_as": "R", "factor": 0.5}
    assert shared.recommendations[0].state == "done"
    alone = adopted(shared, "y")
    assert "R" not in alone.elements
    moved = {"id": "A", "ratings": {"E1": "L"}, "description": "Asked so.", "factor": 0.5}
    assert as_document(alone.elements["A"]) == moved


@pytest.mark.parametrize(("id", "words"), [("gone", "no longer in the study"), ("idle", "nothing to adopt")])
def test_what_cannot_be_adopted_says_why(id, words):
    with pytest.raises(CannotAdopt, match=words):
        adopted(small({"id": "idle"}), id)


def test_a_plan_is_adopted_as_it_was_appraised_with_no_cap_between_its_factors():
    worse, better = ({"id": f"m{factor}", "changes": [{"event": "B", "factor": factor}]} for factor in (10, 0.1))
    study = small(worse, better)
    adopt(changed := as_document(study), study, "m10", "m0.1")
    assert analyse(validate(changed), QUICK)["events"]["B"]["point"] == pytest.approx(0.2)
    assert [one["id"] for one in changed["recommendations"]] == ["m10", "m0.1"]
