"""Comparisons of verdicts, units, scenarios, timelines, sequences and losses, worked by hand."""

import math

import pytest

from engine.analysis import analyse
from engine.analysis.comparing.comparison import compare
from engine.analysis.comparing.moves import Analysed
from engine.study.findings import KnownParts
from engine.study.parts import as_document
from engine.study.validation import examine, validate
from tests.engine.test_comparing import effects, tree


def analysed(file):
    study = validate(file)
    return Analysed(study, analyse(study, ["variations", "monte-carlo"], scenarios_fail_alone=True))


def compared(before, after):
    return compare(analysed(before), analysed(after))


def of_an_earlier_release(file):
    """What the release before the one verdict stored, in all that a comparison reads."""
    run = analysed(file | {"method": {"proof_tests": "independent"}})
    del run.results["verdict"], run.results["judged"]
    for outcome in run.results["outcomes"].values():
        del outcome["cut_sets"]
    return run


def leak(frequency=0.01, unit="per year", spark=0.05, fire=(), **changes):
    """A fire at 5e-4 a year, which the default matrix calls unlikely."""
    outcomes = [{"id": "FIRE", "path": ["SPARK"], **dict(fire)}, {"id": "SPILL", "path": ["not SPARK"]}]
    return {
        "format": 1,
        "events": [{"id": "LEAK", "frequency": frequency, "unit": unit}, {"id": "SPARK", "probability": spark}],
        "event_trees": [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}],
    } | changes


def result(document, id):
    return next(one for one in document["results"] if one["id"] == id)


LIMITED = {"limits": {"acceptable": 1e-4, "tolerable": 1e-3}}
WIDE = [0.04, 0.05, 0.5]  # its fuzzy value is 0.16
MAJOR = {"severity": "major"}
STRICT = as_document(validate(leak()).matrix)
STRICT["verdicts"]["unlikely"][3] = "intolerable"
BY_POINT = {"method": {"judge_by": "point", "score": "peak"}}


@pytest.mark.parametrize(
    ("before", "after", "reasons"),
    [
        (leak(fire=LIMITED), leak(spark=0.5, fire=LIMITED), ["figures"]),
        (leak(fire=LIMITED), leak(spark=0.06, fire={"limits": {"tolerable": 2e-4}}), ["limits"]),
        (leak(fire=LIMITED), leak(spark=0.08, fire={"limits": {"tolerable": 6e-4}}), ["figures", "limits"]),
        (leak(fire=MAJOR), leak(fire={"severity": "catastrophic"}), ["severity"]),
        (leak(fire=MAJOR), leak(fire=MAJOR, risk_matrix=STRICT), ["matrix"]),
        (leak(spark=WIDE, fire=LIMITED, **BY_POINT), leak(spark=WIDE, fire=LIMITED), ["judge_by"]),
        # The same frequency, but the limits' numbers are now per year too.
        (leak(0.01, "per month", fire=LIMITED), leak(0.12, fire=LIMITED), ["limits"]),
    ],
)
def test_a_verdict_that_moves_has_its_reasons(before, after, reasons):
    verdict = compared(before, after)["verdict"]
    assert (verdict["before"]["overall"], verdict["after"]["overall"]) == ("tolerable", "intolerable")
    assert verdict["moves"] == [
        {"id": "FIRE", "name": "FIRE", "before": "tolerable", "after": "intolerable", "reasons": reasons}
    ]


def test_each_run_is_judged_by_its_own_figure():
    fire = result(compared(leak(spark=WIDE, fire=LIMITED, **BY_POINT), leak(spark=WIDE, fire=LIMITED)), "FIRE")
    assert [(one["judged"], one["decided_by"]) for one in (fire["before"], fire["after"])] == [
        ("tolerable", ["point"]),
        ("intolerable", ["fuzzy"]),
    ]


def test_another_unit_of_time_is_converted():
    """0.001 a month is 0.012 a year, so the fire goes from 6e-4 to 0.024 × 0.1."""
    document = compared(leak(0.001, "per month"), leak(0.024, "/yr", spark=0.1))
    assert result(document, "FIRE")["factor"]["point"] == pytest.approx(4)
    expected = {"Event “LEAK” changed": 6e-4, "Event “SPARK” changed": 6e-4, "interaction": 6e-4}
    assert effects(document, "FIRE") == expected
    assert (document["attributions"][0]["unit"], document["notes"]) == ("/yr", [])
    assert document["sequences"][0]["sequences"][0]["factor"] == pytest.approx(4)


@pytest.mark.parametrize("bounds", ["exact", "sum"])
def test_a_sum_whose_unit_changes_on_the_way_is_split_in_one_unit(bounds):
    """Both starts go from per month to per day. With only one of them changed, the sum is per year."""

    def two(unit, first, second):
        events = [{"id": id, "frequency": value, "unit": unit} for id, value in (("F", first), ("G", second))]
        trees = [{"id": f"T{id}", "initiator": id, "outcomes": [{"id": f"O{id}", "path": ["A"]}]} for id in "FG"]
        groups = [{"id": "ANY", "outcomes": ["OF", "OG"]}]
        file = {"format": 1, "events": [*events, {"id": "A", "probability": 0.5}], "method": {"group_bounds": bounds}}
        return file | {"event_trees": trees, "groups": groups}

    # 730 a month is 24 a day.
    document = compared(two("per month", 730, 730), two("per day", 26, 30))
    for figure in ("point", "fuzzy"):
        split = document["attributions"][0][figure]
        found = [split["before"], *split["effects"], split["engine"], split["interaction"]]
        assert found == pytest.approx([24, 1, 3, 0, 0])


def channels(rate=2e-6, **second):
    events = [{"id": id, "rate": rate, "test_interval": 10_000} for id in "AB"]
    return tree(A=0, B=0) | {"events": [events[0], events[1] | second]}


def test_staggering_a_proof_test_is_a_change_of_its_own():
    """λτ = 0.02. Tested together, the pair is down (λτ)²/3 of the time, and half an interval apart 5(λτ)²/24."""
    after = channels(test_offset=5000)
    after["events"][0]["rate"] = 4e-6
    staggered = 4e-4 * (5 / 24 - 1 / 3)
    expected = {"Event “A” changed": 4e-4 / 3, "Event “B” changed": staggered, "interaction": staggered}
    assert effects(compared(channels(), after)) == expected


def test_a_weight_moves_averaged_masses():
    """The mean of 0.2 and 0.6 goes from 0.4 to 0.3, and the top is half of it."""

    def weighted(first):
        masses = {"E1": {"occurs": 0.2, "does_not": 0.8}, "E2": {"occurs": 0.6, "does_not": 0.4}}
        file = tree(A=0, B=0.5) | {"method": {"weighting": "given"}}
        file["events"][0] = {"id": "A", "masses": masses}
        return file | {"experts": [{"id": "E1", "weight": first}, {"id": "E2", "weight": 1}]}

    assert effects(compared(weighted(1), weighted(3))) == {"Expert “E1” changed": -0.05, "interaction": 0}


@pytest.mark.parametrize("way", [1, -1])
def test_the_correction_of_proof_tests_is_the_engines_share_and_no_change(way):
    """The earlier release gave (λτ)²/4 = 1e-4."""
    document = compare(*[of_an_earlier_release(channels()), analysed(channels())][::way])
    split = document["attributions"][0]["point"]
    assert (document["changes"], [one["name"] for one in document["corrections"]]) == ([], ["proof tests"])
    assert [split["move"], split["engine"]] == pytest.approx([way * 1e-4 / 3] * 2)


def test_nothing_is_corrected_where_tests_stay_independent():
    later = analysed(channels() | {"method": {"proof_tests": "independent"}})
    document = compare(of_an_earlier_release(channels()), later)
    assert (document["changes"], document["corrections"], effects(document)) == ([], [], {"interaction": 0})


def test_an_outcome_that_an_earlier_release_missed_on_the_matrix_was_not_judged():
    file = leak(1, "/yr", fire={"severity": "catastrophic"})
    earlier = of_an_earlier_release(file)
    del earlier.results["outcomes"]["FIRE"]["risk"]
    document = compare(earlier, analysed(file))
    assert document["verdict"] == {
        "before": {"overall": None, "complete": False},
        "after": {"overall": "intolerable", "complete": True},
        "moves": [{"id": "FIRE", "name": "FIRE", "before": None, "after": "intolerable", "reasons": ["correction"]}],
    }
    assert [one["name"] for one in document["corrections"]] == ["units of time"]
    assert (document["sequences"][0]["before"], document["sequences"][0]["after"]) == (None, {"count": 1, "listed": 1})


def test_scenarios_move_come_go_and_fail():
    hot, seen = {"id": "hot", "set": {"SPARK": 0.09}}, {"id": "seen", "observed": ["SPARK"]}
    same = {"id": "same", "set": {"SPARK": 0.001}}
    before = leak(fire=LIMITED, scenarios=[hot, seen, same, {"id": "gone"}])
    later = [hot | {"set": {"SPARK": 0.18}}, seen, same, {"id": "new", "set": {"LEAK": 0.03}}]
    moves = {one["id"]: one for one in compared(before, leak(spark=0, fire=LIMITED, scenarios=later))["scenarios"]}

    assert [moves["hot"][side]["verdict"]["overall"] for side in ("before", "after")] == ["tolerable", "intolerable"]
    factors = {one["id"]: one["factor"]["point"] for one in moves["hot"]["results"]}
    assert (list(factors), factors) == (["FIRE", "SPILL"], pytest.approx({"FIRE": 2, "SPILL": 0.82 / 0.91}))
    assert (moves["seen"]["after"], moves["same"]["results"]) == ({"verdict": None}, [])
    assert (moves["gone"]["after"], moves["new"]["before"]) == (None, None)
    [spill] = moves["new"]["results"]
    assert (spill["id"], spill["after"]["against_study"]) == ("SPILL", pytest.approx(3))


def wearing(rate, step=24, **changes):
    file = tree("or", A=0) | {"events": [{"id": "A", "rate": rate, "mission_time": step}]}
    file["gates"][0]["limits"] = {"acceptable": 0.25, "tolerable": 0.5}
    return file | {"timeline": {"step": step, "steps": 10}} | changes


def test_a_timeline_passes_its_limits_sooner():
    """1 − exp(−λt) passes 0.25 at 0.288/λ and 0.5 at 0.693/λ: at 144 h and never, and then at 72 h and 174 h."""
    document = compared(wearing(0.002), wearing(0.004))
    [top] = document["timeline"]["results"]
    assert top["before"]["crossings"] == {"acceptable": 144, "tolerable": None}
    assert top["after"]["crossings"] == {"acceptable": 72, "tolerable": 192}
    assert top["crossings"] == {"acceptable": "sooner", "tolerable": "sooner"}
    assert (top["after"]["peak"], top["after"]["peak_at"]) == (pytest.approx(1 - math.exp(-0.96)), 240)
    assert document["verdict"]["moves"][0]["reasons"] == ["timeline"]
    assert result(document, "TOP")["after"]["decided_by"] == ["timeline"]


def test_a_timeline_in_another_unit_has_not_moved():
    assert compared(wearing(0.002), wearing(0.048, 1, time_unit="day"))["timeline"]["results"] == []


def test_cut_sets_come_go_and_change_places():
    [moves] = compared(tree("or", A=0.1, B=0.2, C=0.05), tree("or", A=0.3, B=0.2, D=0.01))["sequences"]
    ranks = [
        (*one["events"], *(side and side["rank"] for side in (one["before"], one["after"])))
        for one in moves["sequences"]
    ]
    assert ranks == [("A", 2, 1), ("B", 1, 2), ("D", None, 3), ("C", 3, None)]


def test_a_condition_is_not_ranked_as_a_cause():
    before, after = tree("or", A=0.1, WIND=0.5), tree("or", A=0.2, WIND=0.5)
    after["events"][1]["role"] = "condition"
    assert [one["id"] for one in compared(before, after)["importance"][0]["events"]] == ["A"]


def test_losses_are_converted_in_time_but_not_between_currencies():
    """The fire goes from 5e-5 a month at 1,000 EUR to 1.2e-3 a year at 3,000: from 0.6 a year to 3.6."""
    before = leak(0.001, "per month", fire={"loss": 1000, "loss_unit": "EUR"})
    after = leak(0.024, fire={"loss": 3000, "loss_unit": "EUR"})
    losses = compared(before, after)["losses"]
    assert [(one["id"], one["factor"]["point"]) for one in losses["totals"] + losses["outcomes"]] == [
        ("EUR per year", pytest.approx(6)),
        ("FIRE", pytest.approx(6)),
    ]
    after["event_trees"][0]["outcomes"][0]["loss_unit"] = "GBP"
    losses = compared(before, after)["losses"]
    assert [(one["id"], bool(one["before"])) for one in losses["totals"]] == [
        ("GBP per year", False),
        ("EUR per month", True),
    ]
    assert losses["outcomes"][0]["factor"]["point"] is None


def test_a_large_study_gives_a_bounded_comparison():
    def large(rate):
        events = [{"id": f"X{one}", "rate": rate * (1 + one), "mission_time": 1} for one in range(40)]
        gates = [{"id": f"G{one}", "type": "or", "inputs": [f"X{one}"]} for one in range(40)]
        gates.insert(0, {"id": "ALL", "type": "or", "inputs": [event["id"] for event in events]})
        return wearing(0, 1) | {"events": events, "gates": gates, "scenarios": [{"id": "nothing"}]}

    document = compared(large(1e-5), large(2e-5))
    assert (len(document["timeline"]["results"]), document["timeline"]["left_out"]) == (24, 17)
    assert (len(document["scenarios"][0]["results"]), document["scenarios"][0]["left_out"]) == (5, 36)
    assert (len(document["sequences"]), len(document["sequences"][0]["sequences"])) == (24, 10)


def panel_of(ratings, weights=(1, 2)):
    events = [{"id": id, "ratings": dict(zip(("E1", "E2"), terms, strict=True))} for id, terms in ratings.items()]
    events[0] |= {"prior_weight": 10, "records": [{"count": 1, "out_of": 5}]}
    return {
        "format": 1,
        "method": {"weighting": "given"},
        "experts": [{"id": id, "weight": weight} for id, weight in zip(("E1", "E2"), weights, strict=True)],
        "events": [*events, {"id": "TWIN", "same_as": "B"}],
        "common_causes": [{"id": "PAIR", "model": "mgl", "members": ["B", "TWIN"], "factors": [0.1]}],
        "gates": [
            {"id": "TOP", "type": "xor", "inputs": ["A", "BOTH"]},
            {"id": "BOTH", "type": "and", "inputs": ["B", "C", "TWIN"]},
        ],
    }


def test_each_effect_is_that_of_a_study_analysed_with_only_that_change():
    old = {"A": ("L", "M"), "B": ("H", "M"), "C": ("VH", "H")}
    new = {"A": ("M", "M"), "B": ("H", "VH"), "C": ("M", "H")}
    alone = [panel_of(old, (3, 2)), *(panel_of(old | {id: new[id]}) for id in old)]
    first, *tops = (analysed(file).by_id["TOP"] for file in (panel_of(old), *alone))
    [split] = compared(panel_of(old), panel_of(new, (3, 2)))["attributions"]
    assert split["point"]["effects"] == pytest.approx([top["point"] - first["point"] for top in tops], rel=1e-9)
    moves = [top["fuzzy"]["value"] - first["fuzzy"]["value"] for top in tops]
    assert split["fuzzy"]["effects"] == pytest.approx(moves, rel=1e-9)


def test_known_parts_are_read_again_only_where_they_or_the_scale_differ():
    file, known = panel_of({"A": ("L", "M"), "B": ("H", "M"), "C": ("FH", "H")}), KnownParts()
    first = examine(file, known=known)[0]
    second, problems = examine(file | {"events": [*file["events"], file["events"][2]]}, known=known)
    assert second.events[1] is first.events[1]
    assert [problem.code for problem in problems] == ["id-twice"]
    rescaled = file | {"scale": "five-term"}
    assert examine(rescaled, known=known)[1] == examine(rescaled)[1] != []
