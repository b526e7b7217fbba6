import json
import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy import stats

from engine.analysis import analyse
from engine.analysis.monte_carlo import monte_carlo_results
from engine.judgement.events import event_values
from engine.logic.model import compile_logic
from engine.sampling import simulation
from engine.sampling.distributions import beta_quantiles, gamma_quantiles, percentiles_of, trapezoid_quantiles
from engine.sampling.simulation import summary_of
from engine.sampling.streams import split_mix, stream_of
from engine.sampling.variables import Variables
from engine.study.events import Distribution
from engine.study.problems import StudyError
from engine.study.validation import validate

SAMPLES = 40_000
Z95 = NormalDist().inv_cdf(0.95)
LOGNORMAL = {"type": "lognormal", "error_factor": 3}
SIGMA = math.log(3) / Z95
SHARES = np.array([1e-6, 1e-3, 0.05, 0.3, 0.5, 0.8, 0.95, 0.999, 1 - 1e-6])
PANEL = {
    "method": {"weighting": "given", "conversion": "none"},
    "experts": [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 3}, {"id": "E3", "weight": 5}],
}


def study(events, **rest):
    listed = [{"id": id, **event} for id, event in events.items()]
    return {"format": 1, "events": listed, "monte_carlo": {"samples": SAMPLES}, **rest}


def top(type, *inputs):
    return [{"id": "TOP", "type": type, "inputs": list(inputs)}]


def results_of(events, **rest):
    read = validate(study(events, **rest))
    results, warnings = monte_carlo_results(read, compile_logic(read), event_values(read))
    return json.loads(json.dumps(results | {"warnings": [one.as_json() for one in warnings]}, allow_nan=False))


def sampled(events, id="TOP", **rest):
    return results_of(events, **rest)["monte_carlo"]["results"][id]


def alone(event, **rest):
    return sampled({"A": event}, "A", focus=["A"], **rest)


def warnings_of(results, code):
    return [warning["message"] for warning in results["warnings"] if warning["code"] == code]


def assert_moments(figures, mean, deviation):
    error = deviation / math.sqrt(SAMPLES)
    assert figures["mean"] == pytest.approx(mean, abs=4 * error)
    assert figures["standard_error"] == pytest.approx(error, rel=0.1)


def assert_percentiles(figures, share_below):
    for percent, value in figures["percentiles"].items():
        share = int(percent) / 100
        assert share_below(value) == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / SAMPLES))


def lognormal_share(mean, sigma):
    return lambda x: NormalDist(math.log(mean) - sigma**2 / 2, sigma).cdf(math.log(x))


def test_the_generator_is_split_mix():
    state, expected = 2**64 - 5, []
    for _ in range(6):
        bits = state = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        expected.append(bits ^ bits >> 31)
    assert split_mix(2**64 - 5, range(2, 6)).tolist() == expected[2:]


def test_streams_are_uncorrelated():
    streams = [stream_of(seed, f"event X{number}") for seed in (1, 2) for number in range(10)]
    rows = [
        stream.uniforms(range(lag, SAMPLES + lag), which) for stream in streams for which in (0, 1) for lag in (0, 1)
    ]
    assert np.abs(np.corrcoef(rows) - np.eye(len(rows))).max() < 4.5 / math.sqrt(SAMPLES)


@pytest.mark.parametrize(
    ("quantiles", "share_below"),
    [
        (lambda u: gamma_quantiles(1, u), lambda x: -math.expm1(-x)),
        (lambda u: gamma_quantiles(0.5, u), lambda x: math.erf(math.sqrt(x / 2))),
        (lambda u: gamma_quantiles(2, u), lambda x: 1 - (1 + 2 * x) * math.exp(-2 * x)),
        (lambda u: gamma_quantiles(1e12, u), NormalDist(1, 1e-6).cdf),
        (lambda u: beta_quantiles(0.5, 0.5, u), lambda x: 2 / math.pi * math.asin(math.sqrt(x))),
        (lambda u: beta_quantiles(1, 1e-30, u), lambda x: -math.expm1(-1e30 * x)),
        (lambda u: beta_quantiles(0.05, 0.05 / 1.05, u), lambda x: x**0.05),
        (lambda u: beta_quantiles(9, 0.9, u), lambda x: x**9),
    ],
)
def test_gamma_and_beta_quantiles_hold_far_into_both_tails(quantiles, share_below):
    found = np.array([share_below(x) for x in quantiles(SHARES)])
    assert found == pytest.approx(SHARES, rel=1e-4)
    assert 1 - found == pytest.approx(1 - SHARES, rel=1e-4)


@pytest.mark.parametrize("shape", [1e-6, 1e-3, 1, 1e12])
@pytest.mark.parametrize("mean", [0, 5e-324, 1e-100, 0.5, 1 - 1e-16, 1])
def test_extreme_shapes_give_rising_values_within_range(shape, mean):
    shares = np.array([2.0**-53, *SHARES, 1 - 2.0**-53])
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        for values, highest in ((beta_quantiles(shape, mean, shares), 1), (gamma_quantiles(shape, shares), 1e9)):
            assert (np.diff([0, *values, highest]) >= 0).all()


def test_a_trapezoid_is_read_as_a_density():
    corners = np.array([[0.2], [0.3], [0.4], [0.7]])
    shares = np.array([1 / 24, 1 / 6, 1 / 3, 1 / 2, 7 / 8])
    assert trapezoid_quantiles(corners, shares) == pytest.approx([0.25, 0.3, 0.35, 0.4, 0.55])
    assert trapezoid_quantiles(np.full((4, 1), 0.3), shares).tolist() == [0.3] * 5


@pytest.mark.parametrize(
    ("distribution", "deviation", "share_below"),
    [
        (LOGNORMAL, 0.01 * math.sqrt(math.expm1(SIGMA**2)), lognormal_share(0.01, SIGMA)),
        ({"type": "normal", "sd": 0.001}, 0.001, NormalDist(0.01, 0.001).cdf),
        ({"type": "gamma", "shape": 2}, 0.01 / math.sqrt(2), lambda x: 1 - (1 + 200 * x) * math.exp(-200 * x)),
        ({"type": "beta", "alpha": 1}, math.sqrt(0.01 * 0.99 / 101), lambda x: 1 - (1 - x) ** 99),
        ({"type": "uniform", "half_width": 0.005}, 0.005 / math.sqrt(3), lambda x: (x - 0.005) / 0.01),
    ],
)
def test_each_distribution_has_the_events_value_as_its_mean(distribution, deviation, share_below):
    figures = alone({"probability": 0.01, "distribution": distribution})
    assert_moments(figures, 0.01, deviation)
    assert_percentiles(figures, share_below)
    said = percentiles_of(Distribution(**distribution), 0.01)
    assert list(map(share_below, said)) == pytest.approx([0.05, 0.95], abs=1e-5)


@pytest.mark.parametrize(
    ("shared", "sigma", "mean"),
    [({}, math.sqrt(2) * SIGMA, 2e-6), ({"shared": "pump"}, 2 * SIGMA, 2e-6 * math.exp(SIGMA**2))],
)
def test_a_product_of_lognormals_is_lognormal(shared, sigma, mean):
    events = {id: {"probability": p, "distribution": LOGNORMAL | shared} for id, p in (("A", 1e-3), ("B", 2e-3))}
    assert_percentiles(sampled(events, gates=top("and", "A", "B")), lognormal_share(mean, sigma))


def test_an_event_that_is_used_twice_is_drawn_once():
    events = {
        "A": {"probability": 0.5, "distribution": {"type": "uniform", "half_width": 0.5}},
        "B": {"probability": 0.2},
    }
    gates = [
        *top("and", "A", "G"),
        {"id": "G", "type": "noisy-or", "inputs": ["A"], "strengths": {"A": 0.5}, "leak": "B"},
    ]
    assert_percentiles(sampled(events, gates=gates), lambda x: x / 0.6)


def test_a_rate_goes_through_its_formula():
    figures = alone({"rate": 1e-3, "mission_time": 1000, "distribution": {"type": "gamma", "shape": 1}})
    assert_moments(figures, 0.5, math.sqrt(1 / 12))
    assert_percentiles(figures, lambda x: x)


def test_a_rated_event_draws_an_expert_by_share_and_then_from_the_shape():
    figures = alone({"ratings": {"E1": [0.1, 0.1, 0.2, 0.2], "E2": [0.6, 0.6, 0.9, 0.9], "E3": "abstain"}}, **PANEL)
    mean = 0.25 * 0.15 + 0.75 * 0.75
    assert_moments(figures, mean, math.sqrt(0.25 * (0.15**2 + 0.01 / 12) + 0.75 * (0.75**2 + 0.09 / 12) - mean**2))
    assert_percentiles(figures, lambda x: np.interp(x, [0.1, 0.2, 0.6, 0.9], [0, 0.25, 0.25, 1]))


@pytest.mark.parametrize(
    ("keys", "share_below"),
    [
        ({}, lambda x: 1 / (1 + (-math.log10(x) / 2.301) ** 3)),
        ({"range": [0.01, 100], "unit": "per year"}, lambda x: (math.log10(x) + 2) / 4),
        (
            {"range": [0.01, 1], "prior_weight": 10, "records": [{"count": 3, "out_of": 30}]},
            lambda x: stats.beta.cdf(x, (a := 10 * 0.01 ** ((np.arange(1000) + 0.5) / 1000) + 3), 40 - a).mean(),
        ),
    ],
)
def test_each_drawn_possibility_is_converted_and_updated(keys, share_below):
    assert_percentiles(alone({"ratings": {"E1": [0, 0, 1, 1]}, **keys}, experts=[{"id": "E1"}]), share_below)


def test_outcomes_of_a_frequency_add_up_to_it_in_every_sample():
    events = {
        "START": {"frequency": 50, "unit": "per year", "distribution": LOGNORMAL},
        "STOP": {"probability": 0.25, "distribution": {"type": "beta", "alpha": 2}},
    }
    outcomes = [{"id": "SAFE", "path": ["not STOP"]}, {"id": "HARM", "path": ["STOP"]}]
    trees, groups = (
        [{"id": "T", "initiator": "START", "outcomes": outcomes}],
        [{"id": "ALL", "outcomes": ["SAFE", "HARM"]}],
    )
    results = results_of(events, event_trees=trees, groups=groups)["monte_carlo"]["results"]
    assert_percentiles(results["ALL"], lognormal_share(50, SIGMA))
    assert results["SAFE"]["mean"] + results["HARM"]["mean"] == pytest.approx(results["ALL"]["mean"], rel=1e-12)
    assert results["HARM"]["mean"] == pytest.approx(12.5, abs=4 * results["HARM"]["standard_error"])


@pytest.mark.parametrize("second", ["same_as", "repeated", "plain"])
def test_a_common_cause_group_draws_one_value(second):
    first = {"probability": 0.5, "distribution": {"type": "uniform", "half_width": 0.5}}
    events = {"A": {"same_as": {"same_as": "B"}, "repeated": first, "plain": {"probability": 0.5}}[second], "B": first}
    causes = [{"id": "G", "model": "beta", "members": ["A", "B"], "factors": [0.2]}]
    run = results_of(events, gates=top("and", "A", "B"), common_causes=causes)["monte_carlo"]
    q = np.linspace(0, 1, 1001)
    assert_percentiles(run["results"]["TOP"], lambda x: np.interp(x, 0.2 * q + (1 - 0.2 * q) * (0.8 * q) ** 2, q))
    assert run["sampled"] == ["A", "B"]


@pytest.mark.parametrize(
    ("event", "share", "mean"),
    [
        ({"probability": 0, "distribution": {"type": "normal", "sd": 0.1}}, 0.5, 0.1 / math.sqrt(2 * math.pi)),
        ({"probability": 0.5, "distribution": {"type": "uniform", "half_width": 2}}, 0.75, 0.5),
        ({"rate": 1, "test_interval": 2, "distribution": {"type": "uniform", "half_width": 1}}, 0.5, 0.75),
    ],
)
def test_impossible_draws_are_cut_off_and_counted(event, share, mean):
    results = results_of({"A": event}, focus=["A"])
    figures = results["monte_carlo"]["results"]["A"]
    assert figures["mean"] == pytest.approx(mean, abs=4 * figures["standard_error"])
    [message] = warnings_of(results, "draws-cut-off")
    count = int(message.split("A (")[1].split(")")[0].replace(",", ""))
    assert count == pytest.approx(share * SAMPLES, abs=400)


def test_fuzzy_events_without_a_distribution_stay_at_their_point():
    events = {"A": {"probability": [0.1, 0.2, 0.6]}, "B": {"probability": 0.5}}
    results = results_of(events, gates=top("and", "A", "B"))
    assert results["monte_carlo"] == {
        "samples": SAMPLES,
        "seed": 1,
        "sampled": [],
        "fixed": ["A"],
        "results": {
            "TOP": {
                "mean": 0.1,
                "standard_error": 0,
                "percentiles": {"5": 0.1, "50": 0.1, "95": 0.1},
                "histogram": {"scale": "linear", "edges": [0.1, 0.1], "counts": [SAMPLES]},
            }
        },
    }
    assert "keeps A at the point" in warnings_of(results, "not-sampled")[0]


def test_a_study_with_nothing_to_draw_says_so():
    results = results_of({"A": {"probability": 0.1}}, gates=top("and", "A", "not A"))
    assert results["monte_carlo"]["results"]["TOP"]["mean"] == 0
    assert "No event is rated" in warnings_of(results, "not-sampled")[0]


MIXED = {
    "A": {"probability": 0.3, "distribution": LOGNORMAL},
    "B": {"probability": 0.1, "distribution": {"type": "beta", "alpha": 0.5}},
    "C": {"ratings": {"E1": "L", "E2": "M", "E3": "VL"}},
    "D": {"rate": 1e-4, "mission_time": 100, "distribution": {"type": "gamma", "shape": 2, "shared": "λ"}},
}
MIXED_GATES = [*top("xor", "A", "G"), {"id": "G", "type": "or", "inputs": ["B", "C", "D"]}]


def test_a_seed_gives_the_figures_that_it_always_gave():
    figures = sampled(MIXED, gates=MIXED_GATES, monte_carlo={"samples": 100, "seed": 7}, **PANEL)
    # Recorded from the engine, so that no change to the drawing goes unnoticed: signed runs depend on it.
    recorded = [0.4092831341714041, 0.18244312243171878, 0.41534546848535797, 0.571788190220103]
    assert [figures["mean"], *figures["percentiles"].values()] == pytest.approx(recorded, rel=1e-12)
    assert sampled(MIXED, gates=MIXED_GATES, monte_carlo={"samples": 100, "seed": 8}, **PANEL) != figures


def test_neither_order_nor_other_events_change_the_figures():
    events = {"OTHER": MIXED["A"], **dict(reversed(MIXED.items()))}
    gates = [gate | {"inputs": gate["inputs"][::-1]} for gate in reversed(MIXED_GATES)]
    one = sampled(MIXED, gates=MIXED_GATES, **PANEL)
    other = sampled(events, gates=gates, **PANEL | {"experts": PANEL["experts"][::-1]})
    assert other["mean"] == pytest.approx(one["mean"], rel=1e-12)
    assert other["percentiles"] == pytest.approx(one["percentiles"], rel=1e-12)


def test_dividing_the_work_changes_nothing():
    read = validate(study(MIXED, gates=MIXED_GATES, **PANEL))
    logic, runs = compile_logic(read), []
    for cells in (simulation.CELLS, 150):
        run = simulation.Simulation(logic, Variables(read, event_values(read), logic.draws, 1), 500, cells)
        runs.append(({id: values.tolist() for id, values in run.run(["TOP", "G", "A"])}, run.cut_off))
    assert runs[0] == runs[1]
    assert list(runs[0][1]) == ["A"]


def test_hopeless_work_is_left_out_with_a_warning():
    events = {f"X{number}": {"probability": 1e-6, "distribution": LOGNORMAL} for number in range(2200)}
    results = results_of(events, gates=top("or", *events), focus=["TOP", "X0"], monte_carlo={"samples": 10**6})
    assert list(results["monte_carlo"]["results"]) == ["X0"]
    assert "samples of TOP would pass" in warnings_of(results, "monte-carlo-skipped")[0]


def test_sampling_is_left_out_unless_asked_for_and_moves_no_other_figure():
    file = study(MIXED | {"A": {"probability": 0.3}}, gates=MIXED_GATES, **PANEL)
    without = analyse(validate({key: value for key, value in file.items() if key != "monte_carlo"}))
    assert analyse(validate(file), skip=["monte-carlo"]) == without
    results = analyse(validate(file))
    assert results == without | {"monte_carlo": results["monte_carlo"]}


@pytest.mark.parametrize(
    ("values", "scale"),
    [(np.arange(1000.0, 5000), "linear"), (np.append(np.geomspace(1e-200, 1e-190, 3999), 0), "log")],
)
def test_the_summary_counts_every_sample(values, scale):
    figures = summary_of(values)
    histogram = figures["histogram"]
    assert histogram["scale"] == scale
    assert histogram["counts"] == np.histogram(values, [0, *histogram["edges"][1:-1], np.inf])[0].tolist()
    assert list(figures["percentiles"].values()) == pytest.approx(np.percentile(values, [5, 50, 95]), rel=1e-12, abs=0)
    error = (values / values.max()).std(ddof=1) * values.max() / math.sqrt(4000)
    assert figures["standard_error"] == pytest.approx(error, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("event", "where", "words"),
    [
        ({"probability": 0.1, "distribution": {"type": "gamma"}}, ".shape", "has no shape"),
        ({"probability": 0.1, "distribution": {"type": "gamma", "shape": 0}}, ".shape", "is below 1e-06"),
        ({"probability": 0.1, "distribution": LOGNORMAL | {"sd": 0.5}}, ".sd", "sd 0.5 goes with a normal"),
        ({"probability": [0.1, 0.2, 0.3], "distribution": LOGNORMAL}, "", "is a shape"),
        ({"ratings": {"E1": "L"}, "distribution": LOGNORMAL}, "", "not with ratings"),
        ({"masses": {"E1": {"occurs": 0.1, "does_not": 0.2}}, "distribution": LOGNORMAL}, "", "not with masses"),
        ({"rate": 1, "mission_time": 1, "distribution": {"type": "beta", "alpha": 1}}, "", "not a rate"),
        ({"probability": 0.1, "distribution": {"type": "normal", "sd": 1, "shared": "S"}}, ".shared", "with event A"),
    ],
)
def test_a_distribution_that_does_not_suit_its_event_is_refused(event, where, words):
    events = {"A": {"probability": 0.1, "distribution": LOGNORMAL | {"shared": "S"}}, "B": event}
    with pytest.raises(StudyError) as refusal:
        validate(study(events, experts=[{"id": "E1"}]))
    [problem] = refusal.value.problems
    assert problem.where == f"events.B.distribution{where}"
    assert words in problem.message


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"same_as": "A", "distribution": LOGNORMAL}, "not with same_as"),
        ({"probability": 0.1, "distribution": LOGNORMAL | {"error_factor": 4}}, "differs from that of A"),
    ],
)
def test_a_common_cause_group_has_one_distribution(event, words):
    causes = [{"id": "G", "model": "beta", "members": ["A", "B"], "factors": [0.1]}]
    with pytest.raises(StudyError) as refusal:
        validate(study({"A": {"probability": 0.1, "distribution": LOGNORMAL}, "B": event}, common_causes=causes))
    [problem] = refusal.value.problems
    assert words in problem.message
