"""Elicitree and SCRAM agree on the same model, whichever of the two formats it was written in."""

import math
import random
import re

import pytest

import elicitree
from engine.formats.open_psa.writing import as_open_psa
from engine.study.parts import as_document
from engine.study.problems import StudyError
from tests import scram
from tests.formats.open_psa import models
from tests.formats.open_psa.models import event, gate, model, of, points, tag

CAUSES = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha"}


def near(expected):
    return pytest.approx(expected, rel=scram.DIGITS, abs=1e-12)


def factors_for(kind, size, rng):
    if kind != "alpha":
        return [rng.uniform(0.05, 0.4) for _ in range(1 if kind == "beta" else size - 1)]
    weights = [10, *(rng.uniform(0.2, 2) for _ in range(size - 1))]
    return [weight / sum(weights) for weight in weights]


def random_inputs(rng, leaves, count):
    """For each gate, with G0 on top and every other gate below it."""
    inputs = [[] for _ in range(count)]
    for index in range(1, count):
        inputs[rng.randrange(index)].append(f"G{index}")
    for index, own in enumerate(inputs):
        later = [f"G{other}" for other in range(index + 2, count) if f"G{other}" not in own]
        own += rng.sample(leaves + later[:2], max(1, rng.randint(2, 4) - len(own)))
    return inputs


def random_expression(rng):
    return rng.choice(
        [
            rng.uniform(0.01, 0.3),
            tag("exponential", rng.uniform(1e-6, 3e-5), "<system-mission-time/>"),
            tag("GLM", rng.choice([0.0, 0.02]), rng.uniform(1e-4, 1e-3), 0.01, 150.0),
            tag("Weibull", 9000.0, rng.uniform(1, 3), 100.0, 4000.0),
            tag("div", tag("add", models.use("p"), rng.random()), 8.0),
        ]
    )


def random_model(seed, is_coherent):
    rng = random.Random(seed)
    leaves = [f"E{index}" for index in range(9)]
    kind, size = list(CAUSES)[seed % 3], rng.randint(2, 4)
    cause = models.common_cause("CC", kind, leaves[:size], rng.uniform(0.01, 0.2), factors_for(CAUSES[kind], size, rng))
    definitions = [cause, models.parameter("p", 0.25), models.house("ON", True), models.house("OFF", False)]
    definitions += [event(name, random_expression(rng)) for name in leaves[size:]]
    for index, inputs in enumerate(random_inputs(rng, leaves, 7)):
        inputs[-1] = rng.choice([inputs[-1], of("and", inputs[-1], "ON"), of("or", inputs[-1], "OFF")])
        if len(inputs) > 2 and rng.random() < 0.5:
            inputs[:2] = [of(rng.choice(["and", "or"] if is_coherent else ["xor", "nand", "nor"]), *inputs[:2])]
        if not is_coherent and rng.random() < 0.4:
            inputs[0] = of("not", inputs[0])
        is_voted = len(inputs) > 2 and rng.random() < 0.5
        formula = of("atleast", *inputs, min=2) if is_voted else of(rng.choice(["and", "or"]), *inputs)
        definitions.append(gate(f"G{index}", formula))
    return model(*definitions)


def random_study(seed, is_coherent):
    rng = random.Random(seed)
    leaves = [f"E{index}" for index in range(9)]
    kind, size = list(CAUSES.values())[seed % 3], rng.randint(2, 4)
    sources = [
        {"probability": rng.uniform(0.01, 0.3)},
        {"probability": [0.01, rng.uniform(0.02, 0.2), 0.3]},
        {"rate": 2e-4, "mission_time": 500, "error_factors": [2, 2]},
        {"rate": 1e-3, "repair_rate": 0.02},
        {"rate": 1e-3, "repair_rate": 0.02, "mission_time": 30},
    ]
    values = [rng.choice(sources), *[{"same_as": "E0"}] * (size - 1), *rng.choices(sources, k=9 - size)]
    gates = []
    for index, inputs in enumerate(random_inputs(rng, leaves, 7)):
        steps = [f"not {one}" if not is_coherent and rng.random() < 0.2 else one for one in inputs]
        chances = [rng.choice([0.3, 0.8, 1, "E8"]) for _ in steps]
        kinds = [{"type": "and"}, {"type": "or"}, {"type": "atleast", "k": rng.randint(1, len(steps))}]
        if not is_coherent:
            kinds += [{"type": "noisy-or", "strengths": dict(zip(steps, chances, strict=True)), "leak": 0.01}]
            kinds += [{"type": "xor"}] * (len(steps) == 2)
        gates.append({"id": f"G{index}", "inputs": steps, **rng.choice(kinds)})
        if not is_coherent and rng.random() < 0.2:
            rows = [{"when": inputs, "then": chances[0]}, {"when": [f"not {inputs[0]}"], "then": 0.1}]
            gates[-1] = {"id": f"G{index}", "type": "table", "rows": rows, "otherwise": 0.4}
    return {
        "format": 1,
        "events": [{"id": id, **value} for id, value in zip(leaves, values, strict=True)],
        "gates": gates,
        "common_causes": [
            {"id": "CC", "model": kind, "members": leaves[:size], "factors": factors_for(kind, size, rng)}
        ],
    }


def in_both_forms(direction, seed, is_coherent, path):
    """The study, with the same model written to the path."""
    if direction == "read":
        path.write_bytes(random_model(seed, is_coherent))
        return as_document(elicitree.load(path))
    study = random_study(seed, is_coherent)
    path.write_bytes(as_open_psa(study).content)
    return study


@pytest.mark.parametrize("direction", ["read", "written"])
@pytest.mark.parametrize("seed", range(9))
def test_probability_cut_sets_and_importance_of_coherent_trees(direction, seed, tmp_path):
    study = in_both_forms(direction, seed, True, tmp_path / "model.xml")
    report = scram.solve(tmp_path / "model.xml", importance=True)
    top = elicitree.analyse(study | {"method": {"cut_sets_listed": 100_000}}, ["variations"])["gates"]["G0"]

    assert top["point"] == near(report.probabilities["G0"])
    assert {frozenset(one["events"]) for one in top["cut_sets"]["listed"]} == report.cut_sets("G0")
    assert top["cut_sets"]["count"] == len(report.cut_sets("G0"))
    theirs = report.importance("G0")
    assert set(theirs) == {name for name, ours in top["importance"].items() if ours["birnbaum"] > 1e-15}
    for name, measures in theirs.items():
        ours = top["importance"][name]
        assert [ours[key] for key in ("birnbaum", "criticality", "raw")] == near(
            [measures[key] for key in ("MIF", "CIF", "RAW")]
        )
        # SCRAM divides by a difference there, which is only rounding where the result needs the event.
        assert ours["rrw"] == near(measures["RRW"]) or (ours["rrw"] is None and measures["CIF"] == near(1))


@pytest.mark.parametrize("direction", ["read", "written"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_probability_with_negations_and_chances(direction, seed, tmp_path):
    study = in_both_forms(direction, seed, False, tmp_path / "model.xml")
    ours = points(study)["G0"]

    assert ours == near(scram.solve(tmp_path / "model.xml", order=1).probabilities["G0"])
    assert points(elicitree.load(tmp_path / "model.xml"))["G0"] == pytest.approx(ours, rel=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_monte_carlo_means(seed, tmp_path):
    rng, samples = random.Random(seed), 10_000
    values = [
        tag("normal-deviate", 0.1, 0.015),
        tag("gamma-deviate", 2.0, 0.02),
        tag("beta-deviate", 2.0, 18.0),
        tag("uniform-deviate", 0.02, 0.3),
        tag("lognormal-deviate", -3.0, 0.5),
        tag("exponential", tag("lognormal-deviate", 1e-5, 2.5, 0.9), 8760.0),
        models.use("p"),
        tag("mul", models.use("p"), 2.0),
    ]
    leaves = [f"E{index}" for index in range(len(values))]
    gates = [
        gate(f"G{index}", of(rng.choice(["and", "or"]), *inputs))
        for index, inputs in enumerate(random_inputs(rng, [*leaves, "M1", "M2"], 6))
    ]
    # The tied events stand side by side here, so that the mean would show if they were drawn apart.
    gates += [gate("TIED", of("and", "E6", "E7", "M1", "M2")), gate("ANY", of("or", *leaves))]
    cause = models.common_cause("CC", "beta-factor", ["M1", "M2"], tag("uniform-deviate", 0.0, 0.6), [0.05])
    shared = models.parameter("p", tag("lognormal-deviate", 0.03, 3.0, 0.95))
    (given := tmp_path / "given.xml").write_bytes(model(*gates, *map(event, leaves, values), cause, shared))
    study = as_document(elicitree.load(given))
    (written := tmp_path / "written.xml").write_bytes(as_open_psa(study).content)

    ours = elicitree.analyse(study, ["importance", "cut-sets", "variations"])["monte_carlo"]["results"]
    for report in (scram.solve(path, samples=samples) for path in (given, written)):
        for top in ("G0", "TIED", "ANY"):
            mean, deviation = report.sampled(top)
            error = math.hypot(ours[top]["standard_error"], deviation / math.sqrt(samples))
            assert abs(ours[top]["mean"] - mean) < 4 * error < 0.2 * mean


def test_sequences_of_a_written_event_tree(tmp_path):
    study = random_study(5, False)
    paths = {"A": ["not G1"], "B": ["G1", "E3", "not G2"], "C": ["G1", "not E3", "E4"], "D": ["G1", "not E4", "G2"]}
    study["event_trees"] = [
        {"id": "T", "initiator": "G3", "outcomes": [{"id": id, "path": path} for id, path in paths.items()]}
    ]
    paths["B"].append("not E4")
    study["groups"] = [{"id": "BAD", "outcomes": ["B", "D"]}]
    (path := tmp_path / "model.xml").write_bytes(as_open_psa(study).content)
    ours, report = points(study), scram.solve(path, order=1)

    assert {name: value for (_, name), value in report.sequences.items()} == near({id: ours[id] for id in paths})
    assert report.probabilities["BAD"] == near(ours["BAD"])
    again = points(elicitree.load(path))
    assert {id: again[id] for id in ours} == pytest.approx(ours, rel=1e-12)


SOLVED = [
    "BSCU/BSCU",
    "Baobab/baobab1 Baobab/baobab1-basic-events",
    "Baobab/baobab2 Baobab/baobab2-basic-events",
    "CEA9601/CEA9601 CEA9601/CEA9601-basic-events",
    *(
        f"Chinese/chinese Chinese/{data}"
        for data in ("chinese-basic-events", "high-prob", "mcs_prob", "mixed_mcs_prob")
    ),
    "EventTrees/attack",
    "EventTrees/bcd",
    "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
    "Lift/lift",
    "SmallTree/SmallTree",
    "Theatre/theatre",
    "ThreeMotor/three_motor ThreeMotor/event_tree",
    "TwoTrain/common_cause",
    "TwoTrain/two_train TwoTrain/event_tree",
    "ne574/ne574",
]
# SCRAM's probability is that of one instant, so `test_periodic_tests` compares its mean over time.
TESTED = "HIPPS/HIPPS"
REFUSED = {
    "EventTrees/attack_alignment": "<define-alignment",
    "EventTrees/mef_example": '<gate name="F"',
    "TwoTrain/config": "<scram>",
    "TwoTrain/nondeclarative_substitutions": "<define-substitution",
    "TwoTrain/substitutions": "<define-substitution",
    "TwoTrain/two_train_alignment": "<define-alignment",
}


def test_every_example_of_scram_is_tried():
    installed = {path.relative_to(scram.EXAMPLES).with_suffix("").as_posix() for path in scram.EXAMPLES.rglob("*.xml")}
    assert installed == {*" ".join(SOLVED).split(), TESTED, *REFUSED}


@pytest.mark.parametrize("names", SOLVED)
def test_an_example_gives_the_probabilities_of_scram(names):
    files = [scram.EXAMPLES / f"{name}.xml" for name in names.split()]
    study, report = elicitree.load(*files), scram.solve(*files, order=1)
    results = elicitree.analyse(study, ["inner-gates", "importance", "cut-sets", "variations", "monte-carlo"])
    ends = results["outcomes"] | results["groups"]

    assert report.probabilities or report.sequences
    assert {name: results["gates"][name]["point"] for name in report.probabilities} == near(report.probabilities)
    for (start, name), value in report.sequences.items():
        id = next(id for id in (f"{start}.{name}", name, f"{name}.1") if id in ends)
        assert ends[id]["point"] == near(value)


@pytest.mark.parametrize(("name", "construct"), REFUSED.items())
def test_an_example_is_refused_by_construct_and_line(name, construct):
    path = scram.EXAMPLES / f"{name}.xml"
    with pytest.raises(StudyError, match=re.escape(construct)) as error:
        elicitree.load(path)
    assert construct in path.read_text().splitlines()[error.value.problems[0].line - 1]
