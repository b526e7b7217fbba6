"""Which plans are listed and recommended, against every plan analysed apart."""

from itertools import combinations

import pytest

from engine.analysis import analyse, choosing
from engine.study.adopting import take
from engine.study.parts import as_document
from engine.study.validation import validate
from studies.examples import example
from tests.engine.small_studies import close, document, gate, per_year, results_of, warned

EVENTS = {"START": per_year(0.1), "A": 0.1, "B": 0.1}


def measure(id, cost, *changes, **more):
    return {"id": id, "cost": cost, "changes": list(changes), **more}


def better(event, factor):
    return {"event": event, "factor": factor}


def choice(*measures, events=EVENTS, limits=None, years=10, **more):
    """A fire of EUR 1,000,000 once in 1,000 years, which is worth 10,000 over ten."""
    fire = {"id": "FIRE", "path": ["BOTH"], "losses": {"EUR": 1e6}} | ({"limits": limits} if limits else {})
    tree = {"id": "TREE", "initiator": "START", "outcomes": [fire, {"id": "SAFE", "path": ["not BOTH"]}]}
    appraisal = {"currency": "EUR", "years": years}
    gates = [gate("BOTH", "and", "A", "B")]
    return results_of(events, gates, event_trees=[tree], appraisal=appraisal, measures=list(measures), **more)


def plans(results):
    return [plan["measures"] for plan in results["appraisal"]["plans"]]


def test_two_measures_against_one_cause_are_worth_less_than_their_sum():
    results = choice(measure("a", 3000, better("A", 0.1)), measure("b", 4000, better("B", 0.1)))
    assert [one["benefit"]["point"] for one in results["measures"].values()] == close([9000, 9000])
    assert plans(results) == [[], ["a"], ["a", "b"]]
    assert results["appraisal"]["plans"][-1]["benefit"]["point"] == close(9900)
    assert results["appraisal"]["recommended"] == ["a"]


def test_doing_nothing_is_recommended_where_nothing_pays():
    results = choice(measure("a", 9001, better("A", 0.1)))
    assert (results["appraisal"]["recommended"], results["measures"]["a"]["worthwhile"]) == ([], False)


def test_a_measure_that_just_pays_is_worthwhile_but_the_tie_goes_to_the_cheaper():
    results = choice(measure("a", 9000, better("A", 0.1)))
    assert (results["appraisal"]["recommended"], results["measures"]["a"]["worthwhile"]) == ([], True)


def test_an_intolerable_risk_is_reduced_whatever_that_costs():
    dear, dearer = measure("a", 1e6, better("A", 0.1)), measure("b", 2e6, better("B", 0.01))
    appraisal = choice(dear, dearer, limits={"tolerable": 2e-4})["appraisal"]
    assert (appraisal["recommended"], appraisal["cheapest_tolerable"]) == (["a"], ["a"])


def test_a_plan_that_worsens_the_verdict_is_never_recommended():
    cheaper_fires = measure("a", 0, better("A", 2), {"outcome": "FIRE", "losses": {"EUR": 1}})
    results = choice(cheaper_fires, limits={"acceptable": 1e-3, "tolerable": 1e-2})
    assert (results["measures"]["a"]["worthwhile"], results["appraisal"]["recommended"]) == (True, [])


def test_where_no_plan_is_enough_the_nearest_is_named():
    useless = measure("c", 5, {"outcome": "FIRE", "losses": {"EUR": 1}})
    some = measure("a", 10, better("A", 0.5)), measure("b", 20, better("B", 0.5)), useless
    appraisal = choice(*some, limits={"tolerable": 1e-4})["appraisal"]
    assert (appraisal["recommended"], appraisal["cheapest_tolerable"]) == (None, None)
    assert (appraisal["nearest"]["measures"], appraisal["nearest"]["excess"]) == (["a", "b"], close(2.5))


@pytest.mark.parametrize(
    "pair",
    [
        [measure("a", 1, better("A", 0.1), excludes=["b"]), measure("b", 2, better("B", 0.01))],
        [measure("a", 1, {"event": "A", "like": "GOOD"}), measure("b", 2, {"event": "A", "like": "BEST"})],
        [measure(id, cost, {"outcome": "FIRE", "losses": {"EUR": 9 - cost}}) for id, cost in (("a", 1), ("b", 2))],
    ],
)
def test_measures_that_clash_are_in_no_plan_together(pair):
    results = choice(*pair, events=EVENTS | {"GOOD": 0.01, "BEST": 0.001})
    assert (plans(results), results["appraisal"]["tried"]) == ([[], ["a"], ["b"]], 3)


def test_an_hourly_frequency_is_appraised_by_the_year():
    hourly = EVENTS | {"START": {"frequency": 0.1 / 8760, "unit": "per hour"}}
    own = choice(measure("a", 900, better("A", 0.1)), events=hourly)["measures"]["a"]
    assert (own["averted"]["EUR"]["point"], own["cost_per_averted"]["EUR"]["point"]) == close((900, 0.1))


def test_a_total_of_probabilities_counts_once_and_a_yearly_cost_every_year():
    own = choice(measure("a", 5, better("A", 0.1), yearly_cost=2), events=EVENTS | {"START": 0.1})["measures"]["a"]
    assert (own["benefit"]["point"], own["cost"]) == close((900, 25))


def test_a_measure_that_makes_things_worse_averts_less_than_nothing():
    own = choice(measure("a", 0, better("A", 50)))["measures"]["a"]
    assert (own["averted"]["EUR"]["point"], own["cost_per_averted"]["EUR"]["point"]) == (close(-9000), None)


def test_moving_frequency_between_equal_losses_averts_exactly_nothing():
    paths = {"ONE": ["A"], "OTHER": ["not A"]}
    outcomes = [{"id": id, "path": path, "losses": {"EUR": 7e5}} for id, path in paths.items()]
    results = results_of(
        {"START": per_year(0.3), "A": 0.37},
        event_trees=[{"id": "TREE", "initiator": "START", "outcomes": outcomes}],
        appraisal={"currency": "EUR", "years": 10},
        measures=[measure(f"m{n}", 0, better("A", n / 13)) for n in range(13)],
    )
    for own in results["measures"].values():
        assert ({*own["averted"]["EUR"].values(), *own["justified"].values()}, own["worthwhile"]) == ({0}, True)


def test_past_twelve_measures_the_search_is_greedy_and_says_so():
    some = [measure(f"m{n}", 1000 + n, better("A", 0.5)) for n in range(13)]
    results = choice(*some)
    # The halvings avert 5,000, 2,500, 1,250 and then 625.
    assert results["appraisal"]["recommended"] == ["m0", "m1", "m2"]
    assert (warned(results), results["appraisal"]["complete"]) == ([("plans-incomplete", "measures")], False)
    assert choice(*some[:12])["appraisal"]["tried"] == 4096


def test_past_the_limit_of_work_every_single_measure_is_still_tried(monkeypatch):
    monkeypatch.setattr(choosing, "WORK_LIMIT", 1)
    results = choice(measure("a", 3000, better("A", 0.1)), measure("b", 2000, better("B", 0.1)))
    assert (results["appraisal"]["recommended"], warned(results)) == (["b"], [("plans-incomplete", "measures")])


def test_a_measure_that_awaits_ratings_is_left_out():
    results = choice(measure("a", 1, awaits=["New valve"]), measure("b", 2, better("B", 0.1)))
    assert (list(results["measures"]), warned(results)) == (["b"], [("measure-awaits-ratings", "measures.a")])


def test_a_plan_is_judged_in_the_timeline_too():
    events = {"WEAR": {"rate": 0.01, "mission_time": 1}, "NEW": 0.01}
    gates = [gate("TOP", "or", "WEAR", limits={"tolerable": 0.05})]
    some = [measure("weak", 1, {"guard": "TOP", "by": "HALF"}), measure("strong", 2, {"guard": "WEAR", "by": "NEW"})]
    more = {"timeline": {"step": 10, "steps": 5}, "appraisal": {"currency": "EUR", "years": 1}, "measures": some}
    results = results_of(events | {"HALF": 0.5}, gates, **more)
    assert [one["verdict"]["overall"] for one in results["measures"].values()] == ["intolerable", "tolerable"]
    assert results["appraisal"]["recommended"] == ["strong"]


def test_a_candidate_gate_is_not_in_focus():
    some = [measure("a", 1, {"guard": "TOP", "by": "NEW"})]
    gates = [gate("TOP", "or", "A", "POWER"), gate("NEW", "or", "PARTS", "POWER")]
    more = {"appraisal": {"currency": "EUR", "years": 1}, "measures": some}
    study = validate(document(dict.fromkeys(["A", "POWER", "PARTS"], 0.1), gates, **more))
    assert (study.focus_ids, study.candidates) == (("TOP",), {"NEW", "PARTS"})


def apart(study, plan):
    changed = as_document(study)
    take(changed, study, plan)
    return analyse(validate(changed | {"measures": []}), ["variations", "importance", "cut-sets"])


def test_the_choice_is_that_among_all_plans_analysed_apart():
    study = example("tank-farm")
    costs = {one.id: study.appraisal.cost_of(one) for one in study.measures}
    every = {plan: apart(study, plan) for size in range(6) for plan in combinations(costs, size)}

    def worth(plan):
        money, deaths, _ = every[plan]["expected_loss"]
        return study.appraisal.annuity * (money["fuzzy"]["value"] + 2e6 * 6 * deaths["fuzzy"]["value"])

    appraisal = analyse(study, ["variations"])["appraisal"]
    for plan in appraisal["plans"]:
        own = tuple(plan["measures"])
        assert (plan["justified"]["fuzzy"], plan["verdict"]) == (close(worth(()) - worth(own)), every[own]["verdict"])
    allowed = [plan for plan, results in every.items() if results["verdict"]["overall"] != "intolerable"]
    assert tuple(appraisal["recommended"]) == min(allowed, key=lambda plan: worth(plan) + sum(map(costs.get, plan)))


def test_each_variation_recommends_what_the_study_changed_that_way_does():
    study, recommended = example("tank-farm"), set()
    for variation in analyse(study)["robustness"]["variations"]:
        changed = as_document(study)
        if variation["kind"] == "without":
            changed["experts"] = [one for one in changed["experts"] if one["id"] != variation["value"]]
            for event in changed["events"]:
                event.get("ratings", {}).pop(variation["value"], None)
        else:
            key = {"weights": "weighting", "pooling": "aggregation", "score": "score"}[variation["kind"]]
            changed["method"][key] = variation["value"]
        results = analyse(validate(changed), ["variations"])
        assert variation["recommended"] == results["appraisal"]["recommended"]
        assert variation["judged"] == results["judged"]
        recommended.add(tuple(variation["recommended"]))
    assert len(recommended) > 1
