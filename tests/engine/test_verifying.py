"""What another version may do differently, and what it may not."""

import json
import zipfile

import pytest

from engine.analysis import analyse
from engine.evaluation.search import without_pruning
from engine.study.validation import validate
from engine.verifying import verification
from engine.verifying.differences import Findings, at, compare, written
from engine.verifying.recomputation import findings_of
from tests.engine.every_section import WITH_EVERY_SECTION
from tests.engine.small_studies import close, document, gate, per_year, tree
from tests.engine.test_solver import small_limit, tangle  # noqa: F401
from tests.processes import ROOT


class Case:
    """A study, with stored results to change."""

    def __init__(self, file):
        self.study = validate(file)
        self.text = json.dumps(analyse(self.study))
        self.stored = json.loads(self.text)

    def findings(self):
        """Also makes the stored results fresh."""
        stored, self.stored = self.stored, json.loads(self.text)
        return findings_of(self.study, stored, json.loads(self.text), is_pooled=False)

    def differences(self):
        return "\n".join(self.findings().differences)


def kept(name):
    with zipfile.ZipFile(ROOT / "tests" / "elicitree" / "bundles" / f"{name}.zip") as archive:
        return Case(json.loads(archive.read("study.json")))


@pytest.fixture(scope="module")
def case():
    return kept("bow-tie")


def one_place_of_each_kind(data, place=(), seen=None):
    seen = set() if seen is None else seen
    for key, value in data.items() if isinstance(data, dict) else enumerate(data[:1]):
        here = (*place, key)
        # Ids are in capitals, or have brackets.
        kind = tuple(part for part in here if str(part).islower() and "[" not in part)[-2:], type(value)
        if kind not in seen:
            seen.add(kind)
            yield here
        if isinstance(value, dict | list):
            yield from one_place_of_each_kind(value, here, seen)


def test_every_kind_of_stored_value_is_checked(case):
    places = [one for one in one_place_of_each_kind(case.stored) if one[-1] not in ("engine", "message")]
    assert len(places) > 150
    for place in places:
        value = at(case.stored, *place)
        changed = value * (1 + 1e-6) + 1e-8 if isinstance(value, float) else [] if value == {} else {}
        at(case.stored, *place[:-1])[place[-1]] = changed
        found = case.findings()
        assert found.differences or (isinstance(value, dict) and found.notes), written(place)


def test_only_a_field_that_was_added_since_may_be_missing_and_then_everywhere():
    computed, later = {"gates": {"A": {"new": 1}, "B": {"new": 2}}}, frozenset({("gates", "*", "new")})
    nowhere, somewhere = Findings(), Findings()
    compare({"gates": {"A": {}, "B": {}}}, computed, nowhere, later)
    compare({"gates": {"A": {"new": 1}, "B": {}}}, computed, somewhere, later)
    assert nowhere == Findings([], ["This version also computes gates.*.new, which the bundle does not hold."])
    assert somewhere.differences == ["gates.B.new: missing from the stored results"]


def test_no_section_of_the_first_bundles_may_be_missing():
    for case in map(Case, WITH_EVERY_SECTION):
        for section in [key for key, value in case.stored.items() if value and key not in ("engine", "layers")]:
            del case.stored[section]
            assert f"{section}: missing from the stored results" in case.findings().differences


def test_the_version_and_rounding_are_ignored(case):
    case.stored["engine"] = "0.0.1"
    case.stored["outcomes"]["JET"]["point"] *= 1 + 5e-10
    assert case.findings() == Findings()
    case.stored["outcomes"]["JET"]["point"] *= 1 + 2e-9
    assert case.differences().startswith("outcomes.JET.point: stored ")


@pytest.mark.parametrize(
    "place",
    [
        ("outcomes", "JET"),
        ("groups", "ignited", "verdict"),
        ("events", "DROP", "agreement"),
        ("monte_carlo",),
        ("gates", "STAGNANT", "importance", "D0"),
        ("warnings", 0),
    ],
)
def test_what_was_taken_out_is_no_field_added_since(case, place):
    del at(case.stored, *place[:-1])[place[-1]]
    assert "missing from the stored results" in case.differences()


def test_warnings_may_be_worded_and_ordered_otherwise(case):
    case.stored["warnings"].reverse()
    case.stored["warnings"][0]["message"] = "All is well."
    found = case.findings()
    assert found.differences == []
    assert "Monte Carlo keeps" in found.notes[0]


def test_a_difference_of_large_numbers_may_be_noise_about_zero():
    case = Case(document({"A": 0.5, "B": 0.3}, [gate("TOP", "xor", "A", "B")]))
    measures = case.stored["gates"]["TOP"]["importance"]["B"]
    assert measures["birnbaum"] == 0
    measures |= {"birnbaum": 1e-16, "reduction": -3e-17, "criticality": 6e-17}
    assert case.differences() == ""
    case.stored["gates"]["TOP"]["importance"]["B"]["birnbaum"] = 1e-8
    assert "birnbaum" in case.differences()


@pytest.mark.parametrize("size", [5, 50])
def test_tied_cut_sets_may_be_others_but_only_true_ones(size):
    names = [f"D{number}" for number in range(size)]
    gates = [gate("VOTE", "atleast", *names) | {"k": 2}, gate("RARE", "and", "X", "Y")]
    gates.append(gate("TOP", "or", "VOTE", "RARE", "FIRST"))
    events = dict.fromkeys(names, 0.1) | {"FIRST": 0.2, "X": 0.1, "Y": 0.01, "SURE": 1.0}
    gates.append(gate("OTHER", "or", "SURE", "X"))
    case = Case(document(events, gates, method={"cut_sets_listed": 4}))

    def rows():
        return case.stored["gates"]["TOP"]["cut_sets"]["listed"]

    taken = [row["events"] for row in rows()]
    free = next([one, other] for one in names for other in names[names.index(one) + 1 :] if [one, other] not in taken)
    rows()[1:] = [rows()[3], rows()[2] | {"events": free[::-1]}, rows()[1] | {"rank": 4}]
    assert case.differences() == ""
    for untrue in (["D0", "X"], ["X", "Y"], [*free, "SURE"], ["D0"], taken[1], ["NOBODY"]):
        rows()[3]["events"] = untrue
        assert "listed[3]: " in case.differences(), untrue
    rows()[0] = rows()[1] | {"events": free}
    assert "FIRST is missing" in case.differences()
    rows().reverse()
    assert "listed after a less likely" in case.differences()
    rows()[1]["rank"] = 1
    assert "listed[1].rank" in case.differences()


def test_ranks_may_differ_only_within_ties():
    trees = [tree("T", "F", ONE=["A", "B"], TWO=["A", "not B"], REST=["not A"])]
    case = Case(document({"F": per_year(1), "A": 0.1, "B": 0.5}, [], event_trees=trees))
    case.stored["outcomes"]["TWO"]["rank"] = 3
    assert case.differences() == ""
    case.stored["outcomes"]["TWO"]["rank"] = 1
    assert case.differences() == "outcomes.TWO.rank: stored 1, recomputed 2"


def test_leverage_must_stay_in_order(case):
    case.stored["leverage"]["RELEASE"].reverse()
    assert "smaller swing" in case.differences()


@pytest.mark.usefixtures("small_limit")
def test_the_first_releases_bounds_on_a_module_that_is_too_large_still_verify():
    study = validate(document(*tangle(1, events=40, gates=60)))
    with without_pruning():
        stored = json.loads(json.dumps(analyse(study)))
    # As that release computed them, under the same small limits.
    assert stored["gates"]["TOP"]["point_bounds"] == close([0.1210625467784248, 0.12414914230166833])
    findings = verification._findings(study, stored, is_pooled=False)
    assert findings.differences == []
    assert any("finds other bounds than the stored" in note for note in findings.notes)


def test_bounds_that_merely_enclose_the_result_are_not_confirmed(request):
    events, gates = tangle(1, events=40, gates=60)
    gates[-1]["limits"] = {"acceptable": 1e-3}
    trees = [tree("T", "F", BAD=["TOP"], GOOD=["not TOP"])]
    trees[0]["outcomes"][0] |= {"loss": 10, "loss_unit": "EUR"}
    case = Case(document(events | {"F": per_year(2)}, gates, event_trees=trees, monte_carlo={"samples": 20}))
    request.getfixturevalue("small_limit")
    bounded = json.dumps(analyse(case.study) | {"engine": "0.0.1"})

    case.stored = json.loads(bounded)
    assert "gates.TOP: the stored bounds enclose what this version finds" in case.differences()
    case.stored = json.loads(bounded)
    top = case.stored["gates"]["TOP"]
    top["point"] = top["point_bounds"][1] = top["point_bounds"][0]
    assert "gates.TOP.point" in case.differences()
    case.stored = json.loads(bounded)
    case.stored["gates"]["TOP"]["verdict"]["point"] = "acceptable"
    assert "gates.TOP.verdict.point" in case.differences()
    case.text, case.stored = bounded, json.loads(bounded)
    case.stored["gates"]["TOP"]["point_bounds"][0] *= 1 - 1e-12
    assert case.differences() == ""
