"""The exported network, read back by pyAgrum. Its reader keeps only single precision."""

import json
import math

import pyagrum as gum
import pytest

from elicitree.cli import main
from engine.analysis import posteriors
from engine.formats.bif import MOST_PARENTS, as_bif, variable_names
from engine.study.problems import StudyError
from engine.study.validation import validate
from tests.engine.timeline.models import gate
from tests.engine.timeline.random_networks import random_network
from tests.engine.worked_cases import study_file
from tests.people import tank_rated


@pytest.fixture
def read_back(tmp_path):
    def read(study):
        (tmp_path / "study.bif").write_text(as_bif(study), encoding="ascii")
        return gum.loadBN(str(tmp_path / "study.bif"))

    return read


def solved(network, evidence=None):
    """The probability of the evidence, and each variable's of being true."""
    inference = gum.LazyPropagation(network)
    inference.setNumberOfThreads(1)
    inference.setEvidence(evidence or {})
    try:
        probability = inference.evidenceProbability()
    except gum.GumException:
        return 0, {}
    return probability, {name: inference.posterior(name)[1] for name in network.names()} if probability else {}


def events(ids, probability=0.25):
    return [{"id": id, "probability": probability} for id in ids]


@pytest.mark.parametrize("seed", range(100))
def test_posteriors_agree_with_pyagrum(read_back, seed):
    document = random_network(seed, timed=False)
    del document["scenarios"][0]["set"]
    study = validate(document)
    (scenario,) = study.scenarios
    evidence = {step.removeprefix("not "): int(not step.startswith("not ")) for step in scenario.observed}
    probability, theirs = solved(read_back(study), evidence)
    if not probability:
        with pytest.raises(StudyError, match="seen"):
            posteriors(study, scenario)
        return
    ours = posteriors(study, scenario)
    assert ours["evidence_probability"] == pytest.approx(probability, rel=1e-5)
    demands = document["events"][-2]["frequency"]
    # Outcomes of threats, and their group, are sums over paths that the network has no variable for.
    for id in variable_names(study).keys() - {"T0", "T1", "T2", "often"}:
        factor = demands if id.startswith("F") else 1
        assert ours["values"][id] == pytest.approx(factor * theirs[id], rel=1e-5, abs=1e-12), id


def test_wide_gates_have_small_tables(read_back):
    ids = [f"X{n}" for n in range(14)]
    rows = [{"when": [*(f"not {id}" for id in ids[:n]), ids[n]], "then": 0.5} for n in range(10)]
    gates = [
        gate("ALL", "and", *ids),
        gate("ANY", "or", *ids),
        gate("THREE", "atleast", *ids, k=3),
        gate("NOISY", "noisy-or", *ids, strengths=dict.fromkeys(ids, 0.5), leak=0.125),
        {"id": "TABLE", "type": "table", "rows": rows, "otherwise": 0.25},
    ]
    network = read_back(validate({"format": 1, "events": events(ids), "gates": gates}))
    assert max(len(network.parents(name)) for name in network.names()) <= MOST_PARENTS
    values = solved(network)[1]
    fewer = sum(math.comb(14, n) * 0.25**n * 0.75 ** (14 - n) for n in range(3))
    assert [values[one["id"]] for one in gates] == pytest.approx(
        [0.25**14, 1 - 0.75**14, 1 - fewer, 1 - 0.875**15, 0.5 - 0.25 * 0.75**10], rel=1e-6
    )


def test_awkward_ids_and_labels(read_back):
    ids = ["1.10", "table", "Überdruck", "Uberdruck", "泵", "阀", "NO-SHUT-IN", "a/b", "a_b"]
    label = 'a "b" */ } ;\nvariable X {'
    listed = [{"id": id, "label": label, "probability": n / 16} for n, id in enumerate(ids)]
    study = validate({"format": 1, "title": label, "events": listed})
    names = variable_names(study)
    assert [names[id] for id in ids] == [
        *("N_1_10", "N_table", "Uberdruck_2", "Uberdruck", "N__", "N___2", "NO-SHUT-IN", "a_b_2", "a_b")
    ]
    assert solved(read_back(study))[1] == {names[id]: n / 16 for n, id in enumerate(ids)}
    comment = next(line for line in as_bif(study).splitlines() if line.startswith('// id "table", label '))
    assert json.loads(comment.partition("label ")[2]) == label


def test_every_digit_is_written_and_previous_is_false(read_back):
    gates = [gate("HELD", "and", "previous A", "A"), gate("NEW", "and", "not previous NEW", "B")]
    listed = [*events("A", 1.2345678901234567e-61), *events("B")]
    study = validate({"format": 1, "timeline": {"step": 1, "steps": 1}, "events": listed, "gates": gates})
    assert f"table 1.0, {1.2345678901234567e-61!r};" in as_bif(study)
    assert solved(read_back(study))[1] == {"A": 0, "B": 0.25, "HELD": 0, "NEW": 0.25}


def test_a_vote_with_too_many_helpers_is_refused():
    ids = [f"X{n}" for n in range(700)]
    with pytest.raises(StudyError, match="Gate HALF asks for 350 of 700"):
        as_bif(validate({"format": 1, "events": events(ids), "gates": [gate("HALF", "atleast", *ids, k=350)]}))


def test_convert_writes_bif_and_does_not_read_it(tmp_path, capsys):
    target = tmp_path / "tank.bif"
    assert main(["convert", str(study_file("tank-overfill")), str(target)]) == 0
    assert {"SPILL", "FIRE", "release"} <= gum.loadBN(str(target)).names()
    assert main(["convert", str(target), str(tmp_path / "back.yaml")]) == 2
    assert "BIF is for export only" in capsys.readouterr().err


def test_a_study_still_to_be_rated_has_no_bif(tmp_path, capsys):
    (tmp_path / "open.json").write_text(json.dumps(tank_rated({}, {})))
    assert main(["convert", str(tmp_path / "open.json"), str(tmp_path / "open.bif")]) == 2
    assert tank_rated({}, {})["events"][0]["id"] in capsys.readouterr().err
    assert not (tmp_path / "open.bif").exists()


def test_members_of_a_common_cause_group_fail_together(read_back):
    ids = list("ABCD")
    cause = {"id": "g", "model": "mgl", "members": ids, "factors": [0.3, 0.4, 0.25]}
    members = [*events("ABC"), {"id": "D", "same_as": "A"}]
    more = {"common_causes": [cause], "scenarios": [{"id": "S", "observed": ["A"]}]}
    study = validate({"format": 1, "events": members, "gates": [gate("TOP", "and", *ids)], **more})
    expected = posteriors(study, study.scenarios[0])
    probability, values = solved(read_back(study), {"A": "true"})
    assert probability == pytest.approx(expected["evidence_probability"], rel=1e-5)
    assert {id: values[id] for id in expected["values"]} == pytest.approx(expected["values"], rel=1e-5)
    assert values[variable_names(study)["g[A+B+C+D]"]] == pytest.approx(0.25 * 0.03 / probability, rel=1e-5)
