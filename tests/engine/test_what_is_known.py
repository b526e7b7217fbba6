"""Averaged masses, sparse records and the panel's span claim no more than the experts said or the records show."""

import json
import math
from itertools import pairwise
from random import Random

import pytest
from scipy import stats

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.study.validation import validate
from tests.engine.small_studies import close, document, gate, per_year, results_of, warned

SIX = [{"id": f"E{n}"} for n in range(6)]


def from_all(occurs, does_not):
    return {"masses": {one["id"]: {"occurs": occurs, "does_not": does_not} for one in SIX}}


def test_experts_who_agree_give_what_they_said():
    results = results_of({"TENTH": from_all(0.1, 0.9), "FIFTH": from_all(0, 0.8), "NONE": from_all(0, 0)}, experts=SIX)
    assert [one["fuzzy"]["support"] for one in results["events"].values()] == [[0.1, 0.1], [0, 0.2], [0, 1]]
    assert warned(results) == []


@pytest.mark.parametrize("rule", ["yager", "dempster"])
def test_a_rule_that_leaves_every_answer_says_so(rule):
    results = results_of({"A": from_all(0.1, 0.9)}, experts=SIX, method={"combination": rule})
    assert ("outside-panel", "events.A") in warned(results)


@pytest.mark.parametrize(("weights", "belief"), [((3, 1, 9), 0.55 / 3.5), ((0, 0, 9), 0.35 / 1.5), ((0, 1, 9), 0.5)])
def test_masses_count_by_weight_times_reliability(weights, belief):
    experts = [{"id": f"E{n}", "weight": weight} for n, weight in enumerate(weights)]
    experts[1]["reliability"] = 0.5
    masses = {f"E{n}": {"occurs": yes, "does_not": no} for n, (yes, no) in enumerate([(0.1, 0.9), (0.5, 0.5), (0, 0)])}
    event = results_of({"A": {"masses": masses}}, experts=experts, method={"weighting": "given"})["events"]["A"]
    assert [event["belief"], event["plausibility"]] == close([belief] * 2)
    assert event["panel_span"] == ([0.5, 0.5] if weights == (0, 1, 9) else [0.1, 0.5])


def recorded(value, weight, count, out_of):
    return value | {"prior_weight": weight, "records": [{"count": count, "out_of": out_of}]}


def test_records_alone_give_their_exact_binomial_and_poisson_bounds():
    events = {"P": recorded({"probability": 0.5}, 0, 1, 20), "F": recorded(per_year(9), 0, 2, 4)}
    (low, high), (least, most) = (one["fuzzy"]["support"] for one in results_of(events)["events"].values())
    assert [stats.binom.sf(0, 20, low), stats.binom.cdf(1, 20, high)] == close([0.05] * 2)
    assert [stats.poisson.sf(1, 4 * least), stats.poisson.cdf(2, 4 * most)] == close([0.05] * 2)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_stay_nested_and_good_news_raises_nothing(seed):
    random, priors, events = Random(seed), {}, {}
    for n in range(60):
        shape = sorted(random.choice([0, 1e-9, 1e-3, 0.02, 0.3, 0.9, 1]) for _ in range(4))
        prior = random.choice(
            [{"probability": shape}, per_year(shape), {"ratings": {"E0": random.choice(["VL", "M", "VH"])}}]
        )
        out_of = random.choice([1, 5, 10**6])
        priors[f"X{n}"] = prior
        events[f"X{n}"] = recorded(prior, random.choice([0, 1e-6, 2, 1e5]), random.choice([0, 0, 1, out_of]), out_of)
    before, after = (results_of(one, experts=SIX[:1])["events"] for one in (priors, events))
    for id, event in events.items():
        cuts, [record] = after[id]["fuzzy"]["cuts"], event["records"]
        assert all(-1e-15 <= a[1] <= b[1] + 1e-15 and b[2] <= a[2] * (1 + 1e-12) for a, b in pairwise(cuts)), event
        assert "unit" in event or cuts[0][2] <= 1
        if event["prior_weight"] and not record["count"]:
            assert all(new[2] <= old[2] for new, old in zip(cuts, before[id]["fuzzy"]["cuts"], strict=True)), event


@pytest.mark.parametrize(
    ("event", "posterior"),
    [
        (recorded({"probability": 0.1}, 10, 2, 30), stats.beta(3, 37)),
        (recorded({"probability": 0.1}, 0, 0, 5), stats.beta(5 / 12, 5 - 5 / 12)),
        (recorded(per_year(0.5), 2, 3, 8), stats.gamma(4, scale=0.1)),
        (recorded(per_year(0.5), 0, 0, 4), stats.gamma(0.5, scale=0.25)),
    ],
)
def test_samples_come_from_the_posterior(event, posterior):
    sampling = results_of({"A": event}, focus=["A"], monte_carlo={"samples": 10_000})["monte_carlo"]
    assert (sampling["sampled"], sampling["fixed"]) == (["A"], [])
    for percent, value in sampling["results"]["A"]["percentiles"].items():
        share = int(percent) / 100
        assert posterior.cdf(value) == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / 10_000))


def test_the_span_is_that_of_each_answer_alone():
    def results_with(ratings):
        events = {"A": recorded({"ratings": ratings}, 50, 1, 10), "B": {"same_as": "A"}, "DATA": [0.1, 0.2, 0.9]}
        cause = {"id": "g", "model": "beta", "members": ["A", "B"], "factors": [0.1]}
        experts = [one | {"weight": int(one["id"] != "E3")} for one in SIX]
        more = {"experts": experts, "method": {"weighting": "given"}, "common_causes": [cause]}
        return results_of(events, [gate("TOP", "and", "A", "B", "not DATA")], **more)

    whole = results_with({"E0": "L", "E1": "M", "E2": {"probability": [0.05, 0.1, 0.2]}, "E3": "VL", "E4": "abstain"})
    ends = [results_with({"E0": one}) for one in ("L", {"probability": [0.05, 0.1, 0.2]})]
    for section, id in (("events", "A"), ("gates", "TOP")):
        assert whole[section][id]["panel_span"] == close([one[section][id]["point"] for one in ends])
    assert "panel_span" not in whole["events"]["DATA"]


@pytest.mark.parametrize(("weighting", "belief", "warnings"), [("given", 0.1, ["not-counted"]), ("pairwise", 0.2, [])])
def test_an_answer_without_a_weight_is_not_dropped_unseen(weighting, belief, warnings):
    masses = {"E1": {"occurs": 0.1, "does_not": 0.5}, "E2": {"occurs": 0.3, "does_not": 0.5}}
    experts = [{"id": "E1", "weight": 1}, {"id": "E2"}]
    results = results_of({"A": {"masses": masses}}, experts=experts, method={"weighting": weighting})
    assert (results["events"]["A"]["belief"], [code for code, _ in warned(results)]) == (belief, warnings)


def test_records_that_match_the_prior_are_good_news():
    event = results_of({"A": recorded({"probability": [0.05, 0.1, 0.7, 0.7]}, 5, 4, 10)})["events"]["A"]
    assert event["fuzzy"]["support"][1] == close(0.7)


def test_another_score_can_change_what_records_do_to_the_cuts():
    def results_by(score):
        events = {"A": recorded({"ratings": {"E0": [0.1, 0.2, 0.2, 0.9]}}, 5, 3, 10)}
        return results_of(
            events, [gate("TOP", "or", "A")], experts=SIX[:1], method={"conversion": "none", "score": score}
        )

    [varied] = (one for one in results_by("centroid")["robustness"]["variations"] if one["value"] == "peak")
    assert varied["figures"]["TOP"]["fuzzy"] == close(results_by("peak")["gates"]["TOP"]["fuzzy"]["value"])


def test_reviewers_do_not_get_the_span_as_a_conflict():
    masses = {f"E{n}": {"occurs": value, "does_not": 1 - value} for n, value in enumerate([0, 0.125, 0.734375])}
    study = validate(document({"A": {"masses": masses}}, experts=SIX))
    shown = pooled(study, analyse(study))[1]
    assert ("0.734" in json.dumps(shown), warned(shown)) == (False, [("conflict", "events.A")])
