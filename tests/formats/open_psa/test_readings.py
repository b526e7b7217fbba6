"""A model that may convert its own units gets the higher reading, and its runs warn."""

import math

import pytest

import elicitree
from elicitree.cli import main
from tests.formats.open_psa.models import (
    STARTS,
    event,
    event_tree,
    factor,
    fork,
    formula,
    model,
    of,
    parameter,
    points,
    read,
    tag,
    use,
)

MISSION = "<system-mission-time/>"
PARAMETERS = [
    parameter("rare", 0.01, unit="years-1"),
    parameter("yearly", 0.1, unit="years-1"),
    parameter("demands", 100.0, unit="years-1"),
    parameter("hourly", 1e-5, unit="hours-1"),
    parameter("fits", 1e4, unit="fit"),
    parameter("hours", 8760.0, unit="hours"),
    parameter("day", 24.0, unit="hours"),
    parameter("year", 1.0, unit="years"),
    parameter("billion", 1e9, unit="hours"),
    parameter("hours-a-year", 8760.0, unit="float"),
    parameter("by-hand", tag("div", use("yearly"), 8000.0), unit="hours-1"),
    parameter("share", tag("mul", use("yearly"), 0.05), unit="years-1"),
    parameter("more-fits", tag("add", use("fits"), 100.0), unit="fit"),
]
RARE, YEARLY, HOURLY, FITS, HOURS, DAY, YEAR = map(use, ("rare", "yearly", "hourly", "fits", "hours", "day", "year"))
HALF_A_YEAR = tag("div", tag("mul", RARE, HOURS), tag("mul", 2.0, 8760.0))


def failed(expected_failures):
    return -math.expm1(-expected_failures)


def over_the_mission(rate):
    return tag("exponential", rate, MISSION)


def study_of(*definitions, top=()):
    return read(model(*definitions, *PARAMETERS, top=top), mission_hours=8760)[0]


def warnings_of(study):
    return {one["code"]: one["message"] for one in elicitree.analyse(study)["warnings"]}


@pytest.mark.parametrize(
    ("expression", "meant"),
    [
        (HALF_A_YEAR, 0.005),
        (tag("mul", FITS, HOURS, 5e-10), 0.0438),
        (tag("exponential", tag("div", YEARLY, 365.0), tag("div", MISSION, 24.0)), failed(0.1)),
        (over_the_mission(tag("div", YEARLY, 12.0, 30.0, 24.0)), failed(876 / 8640)),
        (over_the_mission(tag("div", tag("div", tag("div", YEARLY, 52.0), 7.0), 24.0)), failed(876 / 8736)),
        (over_the_mission(tag("div", YEARLY, 8640.0)), failed(876 / 8640)),
        (over_the_mission(tag("mul", YEARLY, 1.1e-4)), failed(876 * 1.1e-4)),
        (over_the_mission(use("by-hand")), failed(876 / 8000)),
        (tag("exponential", use("by-hand"), YEAR), failed(876 / 8000)),
        (over_the_mission(tag("div", YEARLY, use("hours-a-year"))), failed(0.1)),
        (over_the_mission(tag("mul", FITS, tag("pow", 10.0, -9.0))), failed(0.0876)),
        (tag("mul", YEARLY, DAY, tag("div", 1000.0, 8760.0)), 2400 / 8760),
        (tag("div", tag("add", tag("mul", YEARLY, DAY), 8.0), 8760.0), 10.4 / 8760),
        (tag("div", tag("add", tag("mul", YEARLY, DAY), DAY), 8760.0), 26.4 / 8760),
        (tag("div", tag("mul", FITS, HOURS), use("billion")), 0.0876),
        (tag("add", tag("mul", HOURLY, 5.0), tag("mul", YEARLY, 2.0)), 0.20005),
        (tag("periodic-test", tag("div", RARE, 8760.0), HOURS, 0.0, MISSION), 0.005),
        # A share cannot be told from a conversion, so this one is too high.
        (tag("exponential", tag("mul", YEARLY, 0.05), DAY), failed(0.12)),
        # The converted reading is the higher.
        (tag("mul", HOURLY, YEAR, 0.01), 0.000876),
        # One reading is certain, or cannot be read.
        (over_the_mission(tag("mul", use("demands"), 1.14e-4)), failed(0.0114)),
        (over_the_mission(use("more-fits")), failed(10100e-9 * 8760)),
        (tag("exponential", tag("mul", HOURLY, 8760.0), YEAR), failed(0.0876)),
        (tag("periodic-test", HOURLY, tag("div", use("demands"), 8000.0), HOURS, 0.0, MISSION), 1e-5 * (4380 + 80)),
    ],
)
def test_a_value_with_two_readings_is_not_too_low_and_its_run_warns(expression, meant):
    study = study_of(event("A", expression))
    assert points(study)["A"] == pytest.approx(meant, rel=1e-12)
    assert f"It is taken as {meant:.3g}" in warnings_of(study)["assumed-units"]


@pytest.mark.parametrize(
    ("expression", "meant"),
    [
        (tag("exponential", HOURLY, YEAR), failed(0.0876)),
        (tag("div", tag("mul", YEARLY, DAY), 2.0), 0.05 / 365),
        (tag("exponential", tag("mul", 0.1, YEARLY), DAY), failed(0.01 / 365)),
        (tag("exponential", use("share"), DAY), failed(0.005 / 365)),
        (tag("mul", 0.001, tag("exponential", YEARLY, DAY)), 0.001 * failed(0.1 / 365)),
        (tag("add", 0.001, tag("mul", YEARLY, DAY)), 0.001 + 0.1 / 365),
        (tag("mul", YEARLY, YEAR, 0.001), 1e-4),
        (tag("mul", HOURLY, DAY, 0.001), 2.4e-7),
    ],
)
def test_a_value_with_one_reading_is_converted_without_remark(expression, meant):
    study = study_of(event("A", expression))
    assert (points(study)["A"], warnings_of(study)) == (pytest.approx(meant, rel=1e-12), {})


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (tag("exponential", tag("div", YEARLY, 8760.0), YEAR), "In A, a rate times plain numbers meets a time in"),
        (tag("exponential", tag("mul", FITS, 1e-9), YEAR), "If those numbers make the rate hourly"),
        (tag("mul", tag("div", YEARLY, 8760.0), YEAR), "If those numbers make the rate hourly"),
        (over_the_mission(tag("add", YEARLY, 1e-5)), "In A, a number without a unit meets one in years"),
        (tag("periodic-test", tag("div", RARE, 8760.0), 720.0, 0.0, MISSION), "(tested every 720 hours)"),
    ],
)
def test_a_run_warns_of_any_other_doubt_about_a_unit(expression, words):
    assert words in warnings_of(study_of(event("A", expression)))["assumed-units"]


def test_a_test_interval_that_the_model_leaves_in_hours_stays_in_hours():
    study = study_of(event("A", tag("periodic-test", tag("div", RARE, 8760.0), 720.0, 0.0, MISSION)))
    assert (study.events[0].rate, study.events[0].test_interval) == pytest.approx((0.01 / 8760, 720))


@pytest.mark.parametrize("ending", [".yaml", ".json", ".xlsx", ".xml"])
def test_the_warning_gives_both_readings_and_outlives_conversion(ending, tmp_path, capsys):
    (source := tmp_path / "model.xml").write_bytes(model(event("A", HALF_A_YEAR), *PARAMETERS))
    assert main(["convert", str(source), str(target := tmp_path / f"study{ending}")]) == 0

    said = "A is 5.71e-07 with its units converted, and is 0.005 if the model converts them itself."
    assert said in capsys.readouterr().err
    assert f"{said} It is taken as 0.005. To settle" in warnings_of(elicitree.load(target))["assumed-units"]


def test_many_doubts_make_one_short_warning():
    message = warnings_of(study_of(*(event(f"E{index}", HALF_A_YEAR) for index in range(100))))["assumed-units"]
    assert (message.count("It is taken as"), "E57 and 42 more" in message) == (8, True)


def test_a_frequency_has_two_readings_too():
    start = tag("define-initiating-event", use("by-hand"), name="I", event_tree="ET")
    tree = event_tree(fork("F", ok=formula(of("not", "A"), "S"), bad=formula("A", "T")))
    study = study_of(event("A", 0.1), top=[start, tree])
    assert (study.elements["by-hand"].frequency, study.elements["by-hand"].unit) == (1.25e-5, "per hour")
    assert "by-hand is 1.25e-05 per year with its units converted" in warnings_of(study)["assumed-units"]


def test_neither_path_of_a_fork_is_too_low():
    fails = over_the_mission(use("by-hand"))
    tree = event_tree(fork("F", ok=factor(tag("sub", 1.0, fails), "S"), bad=factor(fails, "T")))
    found = points(study_of(top=[STARTS, tree]))
    assert (found["S"], found["T"]) == pytest.approx((1 - failed(0.1 / 8000), failed(876 / 8000)), rel=1e-12)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ((0.125, 720.0, 0.0), None),
        ((0.125, 720.0, 720.0), None),
        ((0.125, 720.0, 360.0), "the rates of A and B are raised"),
        ((360.0, 0.0), "the rates of A are raised"),
        ((720.0, 7200.0), "The first test of B comes after more than one interval"),
    ],
)
def test_a_run_warns_where_a_test_can_make_it_too_low(second, words):
    tests = {"A": (0.125, 720.0, 0.0), "B": second}
    study = study_of(*(event(id, tag("periodic-test", 1e-6, *one, MISSION)) for id, one in tests.items()))
    assert words in warnings_of(study)["assumed-tests"] if words else not warnings_of(study)


def test_python_refuses_a_mission_time_for_a_study_file(tmp_path):
    (path := tmp_path / "study.yaml").write_text("{format: 1, events: [{id: A, probability: 0.1}]}")
    with pytest.raises(ValueError, match="only for an Open-PSA model"):
        elicitree.load(path, mission_time=24)
