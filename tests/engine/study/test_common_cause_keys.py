"""What is refused about common-cause groups and `same_as`, each with one problem."""

import pytest

from tests.engine.study.refusals import only_problem, problems_of, study_of

GROUP = "{id: g, model: beta, members: [A, B], factors: [0.1]}"


def text(a="probability: 0.1", b="same_as: A", group=GROUP, events="", more=""):
    return f"events: [{{id: A, {a}}}, {{id: B, {b}}}, {events}]\ncommon_causes: [{group}]\n{more}"


def group(model="beta", members="[A, B]", factors="[0.1]", **others):
    return text(group=f"{{id: g, model: {model}, members: {members}, factors: {factors}}}", **others)


OWN = {"b": "probability: 0.1"}
TWO_MORE = "{id: C, probability: 0.1}, {id: D, probability: 0.1}"
TIMELINE = "timeline: {step: 1, steps: 2}\n"
CHANGING = "rate: 0.1, mission_time: 1"
REFUSED = [
    (group(model="greek"), "common_causes.g.model", "Use beta, mgl or alpha"),
    (group(members="[A]", **OWN), "common_causes.g.members", "List at least two"),
    (group(members="[A, B, A]"), "common_causes.g.members", "lists A twice"),
    (group(members="[A, B, Z]"), "common_causes.g.members", "uses Z in members, which is not defined"),
    (group(members="A"), "common_causes.g.members", "is not a list"),
    (group(members="[A, B, G]", more="gates: [{id: G, type: or, inputs: [A]}]"), "common_causes.g.members", "a gate"),
    (text(b="frequency: 1, unit: per year"), "common_causes.g.members", "which is a frequency"),
    (group(factors="[0.1, 0.2]"), "common_causes.g.factors", "factors [0.1, 0.2] do not suit model beta"),
    (group(model="mgl", factors="[]"), "common_causes.g.factors", "Give 1: one fewer"),
    (group(model="alpha"), "common_causes.g.factors", "Give 2: one for each"),
    (group(model="alpha", factors="[0, 0]"), "common_causes.g.factors", "are all 0"),
    (group(factors="[10]"), "common_causes.g.factors", "10 is above 1"),
    (group(factors="0.1"), "common_causes.g.factors", "Write factors: [0.1, 0.3]"),
    (text(group="{id: g, model: beta, members: [A, B]}"), "common_causes.g.factors", "has no factors"),
    (text(group=f"{GROUP}, {GROUP.replace('A, B', 'C, D')}", events=TWO_MORE), "common_causes.g.id", "listed twice"),
    (
        text(group=f"{GROUP}, {{id: h, model: beta, members: [C, A], factors: [0.1]}}", events=TWO_MORE),
        "common_causes.h.members",
        "uses A in members, which is in the group g already",
    ),
    (text(events="{id: 'g[A+B]', probability: 0.1}"), "common_causes.g.id", "part g[A+B] is taken by an event"),
    (
        group("mgl", "[A, B, A+B]", "[0.1, 0.1]", events="{id: A+B, same_as: A}"),
        "common_causes.g.id",
        "part g[A+B] is taken by another part",
    ),
    (text(b="probability: 2e-1"), "common_causes.g.members", "A has probability 0.1, and B has probability 2e-1"),
    (text(b="probability: 0.1, error_factors: [2, 2]"), "common_causes.g.members", "0.1 with error_factors [2, 2]"),
    (text(CHANGING, "rate: 0.2, mission_time: 1"), "common_causes.g.members", "must be of equal value"),
    (text(b="probability: 0.1, over: 5", more=TIMELINE), "common_causes.g.members", "must change alike"),
    (text(b="same_as: A, factor: 2"), "events.B.factor", "factor 2 does not go with same_as"),
    (text("frequency: 1, unit: per year", group=""), "events.B.same_as", "as in unit: per year"),
    (text(b="same_as: A, unit: per year", group=""), "events.B.same_as", "names a probability"),
    (text(b="same_as: B"), "events.B.same_as", "names the event itself"),
    (text(b="same_as: Z"), "events.B.same_as", "not defined"),
    (group(members="[A, B, C]", events="{id: C, same_as: B}"), "events.C.same_as", "takes its value from A"),
    (text(b="same_as: A, probability: 0.1"), "events.B.same_as", "Keep one source"),
    (text(b="same_as: A, over: 5"), "events.B.over", "over 5 does not go with same_as"),
    (text(b="same_as: A, records: [{count: 1, out_of: 5}]"), "events.B.records", "Move it there"),
    (text(**OWN, more="scenarios: [{id: S, set: {A: 1}}]"), "scenarios.S.set.A", "Set B to that too"),
    (text(more="scenarios: [{id: S, set: {B: 1}}]"), "scenarios.S.set.B", "Set A to that too or, for B alone, observe"),
    (text(more="scenarios: [{id: S, set: {A: 0.2, B: 0.3}}]"), "scenarios.S.set.A", "group g unequal"),
    (
        text(CHANGING, more=TIMELINE + "scenarios: [{id: S, set: {A: 0.2}, observed_at: [{at: 1, observed: [B]}]}]"),
        "scenarios.S.set.A",
        "changes along the timeline",
    ),
]


@pytest.mark.parametrize(("content", "where", "words"), REFUSED, ids=[words for *_, words in REFUSED])
def test_refused(content, where, words):
    problem = only_problem(content)
    assert (problem.where, words in problem.message, problem.line > 1) == (where, True, True), problem.message


def test_two_members_cannot_take_each_others_value():
    assert [problem.where for problem in problems_of(text(a="same_as: B"))] == ["events.A.same_as", "events.B.same_as"]


def test_only_a_beta_group_may_be_large():
    ids = [f"P{number}" for number in range(9)]
    more = {"members": f"[A, B, {', '.join(ids)}]", "events": ", ".join(f"{{id: {id}, same_as: A}}" for id in ids)}
    assert len(study_of(group(**more)).cause_of) == 11
    assert "has 11 members, over the limit of 10" in only_problem(group("mgl", factors=[0.1] * 10, **more)).message


def test_the_parts_of_all_groups_have_a_limit():
    members = [[f"P{number}-{index}" for index in range(10)] for number in range(99)]
    events = ", ".join(f"{{id: {id}, probability: 0.1}}" for ids in members for id in ids)
    groups = ", ".join(f"{{id: {ids[0]}, model: mgl, members: {ids}, factors: {[0.1] * 9}}}" for ids in members)
    assert "over the limit of 100,000" in only_problem(text(**OWN, group=groups, events=events)).message


def test_a_group_may_have_the_id_of_an_event_and_await_its_ratings():
    study = study_of(text(a="ratings: {}", group=GROUP.replace("id: g", "id: A")), open_panel=True)
    assert study.valued(study.elements["B"]).ratings == {}
