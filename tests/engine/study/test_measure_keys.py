"""A faulty loss or measure gets one message, at its place."""

import pytest

from tests.engine.study.refusals import only_problem, study_of

MODEL = """
events:
  - {id: START, frequency: 0.1, unit: per year}
  - {id: HOURLY, frequency: 0.1, unit: per hour}
  - {id: A, probability: 0.1}
  - {id: B, probability: 0.1}
gates: [{id: G, type: or, inputs: [A]}]
event_trees:
  - id: T
    initiator: START
    outcomes: [{id: FIRE, path: [G], losses: {deaths: 1, EUR: 5}}, {id: SAFE, path: [not G]}]
"""
APPRAISAL = "appraisal: {currency: EUR, years: 10}\n"


@pytest.mark.parametrize(
    ("changes", "where", "words"),
    [
        (
            "{event: GONE, factor: 0.1}",
            "changes.event",
            "measure m (change 1) uses GONE in event, which is not defined",
        ),
        ("{factor: 0.1}", "changes.event", "has no event"),
        ("{}", "changes", "has no event, guard or outcome"),
        ("{event: A}", "changes.like", "has no like or factor"),
        ("{guard: A}", "changes.by", "has no by"),
        ("{event: A, factor: 2, guard: A, by: B}", "changes", "Make separate changes"),
        ("{event: A, factor: -1}", "changes.factor", "is below 0"),
        ("{event: G, factor: 0.1}", "changes.event", "that is a gate"),
        ("{event: A, like: A}", "changes.like", "like itself"),
        ("{event: A, like: START}", "changes.like", "A (a probability) like START (per year)"),
        ("{event: START, like: HOURLY}", "changes.like", "frequencies of one unit"),
        ("{guard: A, by: A}", "changes.by", "guards A by itself"),
        ("{guard: A, by: G}", "changes.by", "guards A by G, which depends on it"),
        ("{guard: A, by: B}, {guard: B, by: G}", "changes.by", "once another change is made"),
        ("{guard: A, by: HOURLY}", "changes.by", "is a frequency"),
        ("{guard: FIRE, by: B}", "changes.guard", "that is an outcome"),
        ("{outcome: FIRE, losses: {death: 0}}", "changes.losses", "Did you mean deaths?"),
        ("{outcome: FIRE, losses: {Deaths: 0}}", "changes.losses", "is written deaths elsewhere"),
        ("{outcome: FIRE, losses: {EUR: 1}}, {outcome: FIRE, losses: {EUR: 2}}", "changes", "a second time"),
    ],
)
def test_a_faulty_change(changes, where, words):
    problem = only_problem(f"{MODEL}{APPRAISAL}measures: [{{id: m, changes: [{changes}]}}]")
    assert (problem.where, problem.line, words in problem.message) == (f"measures.m.{where}", 14, True), problem


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("measures: [{id: m}]", "appraisal", "has measures, but no appraisal"),
        ("appraisal: {currency: EUR}", "appraisal.years", "has no years"),
        ("appraisal: {currency: eur, years: 1}", "appraisal.currency", "is written EUR elsewhere"),
        (APPRAISAL + "measures: [{id: m}, {id: m}]", "measures.m.id", "listed twice"),
        (APPRAISAL + "measures: [{id: m, excludes: [n]}]", "measures.m.excludes", "which is no measure"),
        (APPRAISAL + "measures: [{id: m, state: rejected}]", "measures.m.reason", "without a reason"),
        ("recommendations: [{id: r, due: 2030-02-30}]", "recommendations.r.due", "not a day that exists"),
        ("loss_units: [{unit: death}]", "loss_units.death.unit", "Did you mean deaths?"),
        ("loss_units: [{unit: Deaths}]", "loss_units.Deaths.unit", "is written deaths elsewhere"),
        ("loss_units: [{unit: EUR}, {unit: EUR}]", "loss_units.EUR.unit", "listed twice"),
        (
            "loss_units: [{unit: deaths, curve_limits: {from: , tolerable: {loss: 1, frequency: 1}}}]",
            "loss_units.deaths.curve_limits.from",
            "(empty) is not a number",
        ),
        ("loss_units: [{unit: deaths, curve_limits: {from: 2}}]", "loss_units.deaths.curve_limits", "holds no line"),
        (
            "loss_units: [{unit: deaths, curve_limits: {acceptable: {loss: 1, frequency: 2}, tolerable: {loss: 1, "
            "frequency: 1}}}]",
            "loss_units.deaths.curve_limits.acceptable",
            "is above the tolerable one",
        ),
    ],
)
def test_other_faults(text, where, words):
    problem = only_problem(MODEL + text)
    assert (problem.where, words in problem.message) == (where, True), problem


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("loss_units: [{unit: deaths, worth: 5}]", "loss_units.deaths.worth"),
        ("loss_units: [{unit: deaths, limits: {tolerable: 1}}]", "loss_units.deaths.limits"),
        (APPRAISAL + "measures: [{id: m}]", "appraisal.currency"),
    ],
)
def test_what_cannot_be_made_yearly_takes_no_worth_and_no_limits(text, where):
    model = MODEL.replace("per year", "per km-year")
    assert study_of(model).events[0].unit == "per km-year"
    assert (only_problem(model + text).code, only_problem(model + text).where) == ("not-yearly", where)
