"""How large a study's results will be as JSON, and refusing those that a run could not store.

Nothing here limits an analysis that is not stored.
"""

import math
from functools import reduce
from operator import or_
from typing import NamedTuple

from engine.logic.network import network_of, terms_of
from engine.notation import counted
from engine.results import Results, by_id
from engine.study import limits
from engine.study.common_causes import parts_of
from engine.study.losses import totals_of
from engine.study.problems import Problem, StudyError
from engine.study.schema import Study

# Bytes of JSON. They err on the low side, since the real size is checked too.
_TIMELINE_VALUE = 22
_VALUE, _CUT = 200, 40
_MEASURES = 140
_CUT_SET, _CUT_SET_EVENT = 60, 6
_SCENARIO_POINT = 20
_STEP, _DRIVER = 20, 50
_MEGABYTE = 2**20


class Share(NamedTuple):
    """One kind of thing in the results."""

    size: int
    where: str
    what: str
    remedy: str


class _Beneath(NamedTuple):
    """What a node of the logic rests on."""

    events: int  # a bit for each
    # At least so many cut sets, of at least so many events. Only logic in which no event repeats is counted.
    cut_sets: int
    order: int


def check_estimated_size(study: Study) -> None:
    """Raise StudyError if a valid study's results will be too large to store."""
    timelines, others = estimated_shares(study)
    rest = sum(share.size for share in others)
    _check(timelines, others, timelines.size + rest, rest, "would take about")


def check_size(study: Study, results: Results, size: int, without_timelines: int) -> None:
    """Raise StudyError if these results, of this many bytes, are too large to store."""
    if size > limits.RESULT_BYTES or without_timelines > limits.RESULT_BYTES_WITHOUT_TIMELINES:
        timelines, others = estimated_shares(study)
        # The estimate leaves out the cut sets of logic in which events repeat.
        listed = [one for result in by_id(results).values() if (own := result.get("cut_sets")) for one in own["listed"]]
        cut_sets = _cut_set_share(len(listed), sum(len(one["events"]) for one in listed))
        _check(timelines, [*others, cut_sets], size, without_timelines, "take")


def _check(timelines: Share, others: list[Share], size: int, without_timelines: int, verb: str) -> None:
    if without_timelines > limits.RESULT_BYTES_WITHOUT_TIMELINES:
        subject = "Apart from timelines, the results" if timelines.size else "The results"
        size, limit, largest = without_timelines, limits.RESULT_BYTES_WITHOUT_TIMELINES, max(others)
    elif size > limits.RESULT_BYTES:
        subject, limit, largest = "The results", limits.RESULT_BYTES, max(timelines, *others)
    else:
        return
    message = (
        f"{subject} {verb} {math.ceil(size / _MEGABYTE):,} MB, over the limit of {limit // _MEGABYTE:,} MB for a run. "
        f"The largest part is {largest.what}. {largest.remedy}. Or download the study file and use "
        "“elicitree analyse”, which stores nothing."
    )
    raise StudyError([Problem("too-large", largest.where, message)])


def estimated_shares(study: Study) -> tuple[Share, list[Share]]:
    """Estimate the timelines, and each other kind of thing that grows as a product of two counts."""
    terms, levels, main = terms_of(study), study.method.alpha_levels, study.main_results
    timed = sum(bool(scenario.observed_at) for scenario in study.scenarios)
    slices = study.timeline.steps + 1 if study.timeline else 0
    timelines = Share(
        (1 + timed) * len(terms) * slices * _TIMELINE_VALUE,
        "timeline",
        f"{counted(len(terms), 'result')} at {counted(slices, 'time')}"
        + f", in the timeline and in {counted(timed, 'scenario')} with times" * bool(timed),
        "Use fewer, longer steps" + ", or keep fewer scenarios with times" * bool(timed),
    )

    totals = totals_of(study)
    fuzzy, losses = _VALUE + levels * _CUT, sum(len(total.shares) for total in totals)
    valued = len(terms) + len(parts_of(study)) + losses + len(totals)
    curves = 3 * _STEP * sum(len({share.point for share in total.shares if share.point}) for total in totals)
    beneath, measures, cut_sets, members, events = _beneath_each(study), 0, 0, 0, dict[str, int]()
    for result in main:
        own = _joined("or", [beneath[node] for _, node in terms[result.id] if node in beneath])
        listed = min(own.cut_sets, study.method.cut_sets_listed)
        measures, cut_sets = measures + own.events.bit_count(), cut_sets + listed
        members, events[result.id] = members + listed * own.order, own.events
    drivers = sum(reduce(or_, (events[id] for id in total.outcomes)).bit_count() for total in totals)
    appraised = sum(not measure.awaits for measure in study.measures)
    untimed = len(study.scenarios) - timed
    # Evidence may leave a scenario with points only.
    with_cuts = sum(not scenario.observed and not scenario.observed_at for scenario in study.scenarios)
    return timelines, [
        Share(
            valued * fuzzy,
            "method.alpha_levels",
            f"the cuts of {counted(valued, 'result')} at {levels:,} α levels",
            "Use fewer α levels",
        ),
        Share(
            measures * _MEASURES + drivers * _DRIVER + curves,
            "study",
            f"the importance of each event to each of {counted(len(main), 'result')}",
            "Join outcomes, keep fewer groups, or split the study",
        ),
        _cut_set_share(cut_sets, members),
        Share(
            untimed * (len(terms) + len(study.events)) * _SCENARIO_POINT + with_cuts * len(main) * fuzzy,
            "scenarios",
            f"{counted(len(terms), 'result')} in each of {counted(untimed, 'scenario')}",
            "Keep fewer scenarios",
        ),
        Share(
            appraised * ((len(main) + len(totals)) * fuzzy + curves),
            "measures",
            f"{counted(len(main) + len(totals), 'result')} under each of {counted(appraised, 'measure')}",
            "Keep fewer measures, or use fewer α levels",
        ),
    ]


def _cut_set_share(count: int, members: int) -> Share:
    size, what = count * _CUT_SET + members * _CUT_SET_EVENT, f"the lists of {counted(count, 'cut set')}"
    return Share(size, "method.cut_sets_listed", what, "List fewer cut sets")


def _beneath_each(study: Study) -> dict[str, _Beneath]:
    network, found = network_of(study), dict[str, _Beneath]()
    events = [name for name, node in network.items() if node.kind == "event"]
    found |= {name: _Beneath(1 << place, 1, 1) for place, name in enumerate(events)}
    # The logic may loop through these.
    found |= {name: _Beneath(0, 1, 0) for name, node in network.items() if node.kind == "previous"}
    waiting = list(network)
    while waiting:
        name = waiting.pop()
        if name in found:
            continue
        node = network[name]
        if unknown := [input for input in node.reads if input not in found]:
            waiting += [name, *unknown]
            continue
        inputs = [_Beneath(found[input].events, 1, 0) if negated else found[input] for input, negated in node.inputs]
        found[name] = _joined(node.kind, inputs)
    return found


def _joined(kind: str, inputs: list[_Beneath]) -> _Beneath:
    events = 0
    for one in inputs:
        events |= one.events
    if events.bit_count() == sum(one.events.bit_count() for one in inputs):
        if kind == "and":
            count = math.prod(one.cut_sets for one in inputs)
            return _Beneath(events, min(count, limits.CUT_SETS_LISTED), sum(one.order for one in inputs))
        # An input that occurs with no event is the one cut set of an OR.
        if kind == "or" and (order := min((one.order for one in inputs), default=0)):
            return _Beneath(events, sum(one.cut_sets for one in inputs), order)
    return _Beneath(events, 1, 0)
