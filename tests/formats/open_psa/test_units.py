"""Declared units are converted, and the mission time is given or warned of."""

import json
import math
from xml.etree import ElementTree

import pytest

import elicitree
from elicitree.cli import main
from engine.formats.open_psa.writing import as_open_psa
from engine.study.parts import as_document
from tests import scram
from tests.formats.open_psa.models import (
    STARTS,
    common_cause,
    event,
    event_tree,
    factor,
    fork,
    formula,
    gate,
    model,
    of,
    parameter,
    points,
    read,
    refused,
    tag,
    use,
)
from tests.formats.open_psa.test_writing import exported

MISSION = "<system-mission-time/>"
# One rate and one time, each in all its units. Their product is 0.0438.
PARAMETERS = [
    parameter("hourly", 1e-5, unit="hours-1"),
    parameter("yearly", 0.0876, unit="years-1"),
    parameter("fits", 1e4, unit="fit"),
    parameter("hours", 4380.0, unit="hours"),
    parameter("years", 0.5, unit="years"),
    parameter("bare", 0.5),
    parameter("relabelled", use("years"), unit="hours"),
    parameter("by-hand", tag("div", use("yearly"), 8760.0), unit="hours-1"),
    parameter("lifetime", 1 / 0.0876, unit="years"),
]
HOURLY, YEARLY, FITS, HOURS, YEARS = map(use, ("hourly", "yearly", "fits", "hours", "years"))
RATES = [
    HOURLY,
    YEARLY,
    FITS,
    use("by-hand"),
    tag("div", 1.0, use("lifetime")),
    tag("mean", HOURLY, YEARLY, FITS),
    tag("add", tag("mul", 0.25, YEARLY), tag("mul", 0.75, HOURLY)),
    tag("lognormal-deviate", YEARLY, 3.0, 0.95),
]
TIMES = [
    HOURS,
    YEARS,
    use("relabelled"),
    tag("parameter", name="bare", unit="years"),
    tag("div", MISSION, 2.0),
    tag("div", tag("system-mission-time", unit="years"), 2.0),
    tag("sub", MISSION, YEARS),
    tag("ite", tag("gt", YEARS, tag("div", HOURS, 2.0)), YEARS, 0.0),
    tag("sqrt", tag("mul", YEARS, HOURS)),
]
FAILED = -math.expm1(-0.0438)


def value_of(expression, **options):
    study, notes = read(model(event("A", expression), *PARAMETERS), **options)
    return study.events[0], notes


@pytest.mark.parametrize("rate", RATES)
def test_a_rate_meets_a_time_in_any_units(rate):
    for time in TIMES:
        found, _ = value_of(tag("exponential", rate, time))
        assert (found.rate, found.mission_time) == pytest.approx((1e-5, 4380), rel=1e-12), time
        assert value_of(tag("mul", rate, time))[0].probability == pytest.approx(0.0438, rel=1e-12), time


@pytest.mark.parametrize(
    ("expression", "keys"),
    [
        (tag("GLM", 0.0, FITS, YEARLY, YEARS), {"rate": 1e-5, "repair_rate": 1e-5, "mission_time": 4380}),
        (tag("periodic-test", YEARLY, YEARS, HOURS, 1.0), {"rate": 1e-5, "test_interval": 4380, "test_offset": 4380}),
        (tag("periodic-test", YEARLY, 0.5, 0.0, MISSION), {"rate": 1e-5, "test_interval": 4380}),
        (tag("Weibull", use("lifetime"), 2.0, HOURS, MISSION), {"probability": -math.expm1(-(0.0438**2))}),
        (tag("sub", 1.0, tag("exp", tag("neg", tag("mul", HOURLY, YEARS)))), {"probability": FAILED}),
        (tag("sub", 1.0, tag("mul", YEARLY, HOURS)), {"probability": 1 - 0.0438}),
        (tag("mul", tag("pow", YEARLY, 2.0), tag("pow", HOURS, 2.0)), {"probability": 0.0438**2}),
        (tag("div", YEARLY, tag("add", YEARLY, HOURLY)), {"probability": 0.5}),
        (tag("div", 1.0, tag("ceil", tag("div", use("lifetime"), HOURS))), {"probability": 1 / 23}),
        (tag("mul", FITS, 4380.0), {"probability": 0.0438}),
        (tag("add", 0.1, tag("mul", FITS, 4380.0)), {"probability": 0.1438}),
        (tag("exponential", FITS, 4380.0), {"rate": 1e-5, "mission_time": 4380}),
    ],
)
def test_every_operation_converts(expression, keys):
    found = as_document(value_of(expression)[0])
    assert (found.pop("id"), found) == ("A", pytest.approx(keys, rel=1e-12))


def test_a_spread_is_converted_with_its_mean():
    spread = parameter("p", tag("normal-deviate", 0.0876, 0.00876), unit="years-1")
    [found] = read(model(event("A", tag("exponential", use("p"), 1.0)), spread))[0].events
    assert (found.rate, found.distribution.sd, found.mission_time) == pytest.approx((1e-5, 1e-6, 8760), rel=1e-12)


@pytest.mark.parametrize(
    "expression",
    [
        YEARLY,
        tag("exponential", 1e-5, 4380.0),
        tag("exponential", YEARLY, YEARS),
        tag("exponential", YEARLY, 0.5),
        tag("mul", YEARLY, 0.5),
        tag("GLM", 0.01, YEARLY, 12.0, 0.5),
        tag("Weibull", use("lifetime"), 2.0, 0.0, 3.0),
        tag("exponential", tag("div", YEARLY, 8760.0), MISSION),
        tag("exponential", tag("div", tag("div", tag("mul", 0.1, YEARLY), 365.25), 24.0), MISSION),
        tag("exponential", tag("mul", YEARLY, 1.14e-4), HOURS),
        tag("exponential", YEARLY, tag("div", MISSION, 8760.0)),
        tag("exponential", 0.0876, tag("div", MISSION, 8760.0)),
        tag("exponential", HOURLY, tag("mul", YEARS, 8760.0)),
        tag("exponential", tag("mul", FITS, 1e-9), MISSION),
        tag("div", tag("mul", YEARLY, HOURS), 8760.0),
        tag("add", tag("mul", HOURLY, 8760.0), tag("mul", HOURLY, 24.0)),
    ],
)
def test_a_model_that_is_right_without_conversion_keeps_the_figure_of_scram(expression, tmp_path):
    content = model(gate("TOP", of("and", "A", "B")), event("A", expression), event("B", 0.5), *PARAMETERS)
    (path := tmp_path / "model.xml").write_bytes(content)
    assert points(read(content)[0])["TOP"] == pytest.approx(scram.solve(path).probabilities["TOP"], rel=scram.DIGITS)


@pytest.mark.parametrize(
    ("expression", "probability", "is_told"),
    [
        (tag("exponential", 1e-5, YEARS), FAILED, True),
        (tag("mul", 1e-5, YEARS), 0.0438, True),
        (tag("exponential", YEARLY, 0.5), FAILED, True),
        (tag("mul", YEARLY, 0.5), 0.0438, True),
        (tag("exponential", HOURLY, YEARS), FAILED, False),
        (tag("exponential", 1e-5, HOURS), FAILED, False),
    ],
)
def test_a_number_without_a_unit_beside_years_gets_the_higher_reading_and_a_note(expression, probability, is_told):
    study, notes = read(model(event("A", expression), *PARAMETERS))
    assert points(study)["A"] == pytest.approx(probability, rel=1e-12)
    assert ("In A, a number without a unit meets one in years" in notes) == is_told


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (event("A", tag("exponential", YEARS, 1.0)), "argument 1 of <exponential> must be a rate"),
        (event("A", use("p")) + parameter("p", 0.5, unit="days"), "has the unit days, which Open-PSA does not"),
        (event("A", tag("system-mission-time", unit="fit")), "Give it the unit hours or years"),
        (event("A", tag("parameter", name="years", unit="hours")), "is defined in years"),
        (event("A", tag("pow", YEARS, -500.0)), "<pow> has no value"),
    ],
)
def test_a_unit_that_cannot_be_meant_is_refused(definition, words):
    [problem] = refused(model(definition, *PARAMETERS))
    assert (words in problem.message, problem.line) == (True, 2), problem.message


def test_frequencies_in_any_units_add_up_per_year():
    names = ("hourly", "yearly", "fits", "half")
    starts = [tag("define-initiating-event", use(name), name=f"I-{name}", event_tree="ET") for name in names]
    tree = event_tree(fork("F", ok=formula(of("not", "A"), "S"), bad=formula("A", "T")))
    study, _ = read(
        model(event("A", 0.1), *PARAMETERS, parameter("half", tag("div", HOURLY, 2.0)), top=[*starts, tree])
    )

    assert [study.elements[name].unit for name in names] == ["per hour", "per year", "per hour", "per hour"]
    assert (points(study)["T"], study.unit_of(study.elements["T"])) == (pytest.approx(3.5 * 0.00876), "per year")


def test_threats_in_several_units_are_written_in_one_and_come_back_in_their_own(tmp_path):
    given = {"H": (1e-5, "1/h"), "Y": (0.5, "per year"), "M": (0.25, "per month")}
    study = {
        "format": 1,
        "events": [
            {"id": "B", "probability": 0.1},
            *({"id": id, "frequency": f, "unit": unit} for id, (f, unit) in given.items()),
        ],
        "event_trees": [
            {
                "id": "TREE",
                "threats": [{"id": f"T{id}", "initiator": id} for id in given],
                "outcomes": [{"id": "BAD", "path": ["B"]}, {"id": "GOOD", "path": ["not B"]}],
            }
        ],
        "groups": [{"id": "ALL", "outcomes": ["BAD", "GOOD"]}],
    }
    back, notes = exported(study, tmp_path)
    written = ElementTree.fromstring(as_open_psa(study).content).iter("define-parameter")
    yearly = {
        one.get("name"): (math.prod(float(x.get("value")) for x in one.iter("float")), one.get("unit"))
        for one in written
    }

    assert yearly == {"H": (pytest.approx(0.0876), "years-1"), "Y": (0.5, "years-1"), "M": (3, "years-1")}
    assert {one.id: (one.frequency, one.unit) for one in back.events if one.unit} == given
    assert [points(back)[id] for id in ("BAD", "ALL")] == pytest.approx([0.35876, 3.5876], rel=1e-12)
    assert "converted to per year: H and M" in notes


def codes_of(study):
    return [one["code"] for one in elicitree.analyse(study)["warnings"]]


OVER_THE_MISSION = tag("exponential", 1e-5, MISSION)


@pytest.mark.parametrize(
    ("content", "depends"),
    [
        (model(event("A", OVER_THE_MISSION)), True),
        (model(event("A", use("p")), parameter("p", tag("Weibull", 9e4, 2.0, 0.0, MISSION))), True),
        (model(event("A", tag("ite", tag("gt", MISSION, 100.0), 0.1, 0.2))), True),
        (model(common_cause("CC", "beta-factor", "AB", 0.1, [tag("div", 876.0, MISSION)])), True),
        (model(top=[STARTS, event_tree(fork("F", a=factor(OVER_THE_MISSION, "S"), b=factor(0.1, "T")))]), True),
        (model(event("A", tag("periodic-test", 1e-5, 720.0, 0.0, MISSION))), False),
        (model(event("A", tag("exponential", 1e-5, 8760.0)), parameter("unused", MISSION)), False),
    ],
)
def test_a_run_warns_only_where_a_value_rests_on_an_assumed_mission_time(content, depends):
    assert ("assumed-mission-time" in codes_of(read(content)[0])) == depends
    study, notes = read(content, mission_hours=8760)
    assert "assumed-mission-time" not in codes_of(study)
    assert ("the one given changes nothing" in notes) != depends


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "model.xml").write_bytes(model(event("A", OVER_THE_MISSION)))
    return path


@pytest.mark.parametrize("ending", [".yaml", ".json", ".xlsx", ".xml"])
def test_the_warning_outlives_conversion(ending, path):
    target = path.with_name(f"study{ending}")
    assert main(["convert", str(path), str(target)]) == 0
    assert codes_of(elicitree.load(target)) == ["assumed-mission-time"]

    assert main(["convert", str(path), str(target), "--mission-time", "2 days"]) == 0
    assert (elicitree.load(target).events[0].mission_time, codes_of(elicitree.load(target))) == (48, [])


@pytest.mark.parametrize(("typed", "hours"), [("24", 24), ("24h", 24), ("1 year", 8760), ("1.5e1 Weeks", 2520)])
def test_the_mission_time_is_taken_as_typed(typed, hours, path, capsys):
    assert main(["analyse", str(path), "--json", "--mission-time", typed]) == 0
    results = json.loads(capsys.readouterr().out)

    assert (results["events"]["A"]["point"], results["warnings"]) == (pytest.approx(-math.expm1(-1e-5 * hours)), [])
    for given in (typed, hours):
        assert elicitree.load(path, mission_time=given).events[0].mission_time == hours


@pytest.mark.parametrize("typed", ["", "soon", "0", "-1", "nan", "inf", "1e999", "8,760", "30 m", "24 s", "1 h 30"])
def test_a_bad_mission_time_is_refused(typed, path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyse", str(path), f"--mission-time={typed}"])
    assert f"argument --mission-time: “{typed}” " in capsys.readouterr().err
    with pytest.raises(ValueError, match="such as"):
        elicitree.load(path, mission_time=typed)


def test_a_study_file_says_that_it_takes_no_mission_time(tmp_path, capsys):
    (source := tmp_path / "study.yaml").write_text("{format: 1, events: [{id: A, probability: 0.1}]}")
    assert main(["analyse", str(source), "--mission-time", "24"]) == 0
    assert "The mission time given is not used" in capsys.readouterr().err
