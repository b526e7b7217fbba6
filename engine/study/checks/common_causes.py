"""A common-cause group has like members, and the factors that its model needs.

Values that take pooling or a formula to compare are compared by the analysis.
"""

import math
from collections.abc import Iterable

from engine.study import limits
from engine.study.common_causes import EQUAL_WITHIN, how_to_equalise, parts_in, valued_members
from engine.study.events import Event
from engine.study.findings import Findings, check_repeats, kind_of, referent
from engine.study.problems import listed, shown
from engine.study.schema import CommonCause, Study
from engine.study.sources.rate import WAYS

_VALUE_KEYS = ("probability", "rate", "error_factors", *WAYS.values(), "over", "same_as", "factor")


def check_common_causes(study: Study, findings: Findings) -> None:
    ids: set[str] = set()
    holders: dict[str, CommonCause] = {}
    sound = []
    for cause in study.common_causes:
        before = len(findings.problems)
        if cause.id and cause.id in ids:
            findings.add("id-twice", cause, ("id",), "is listed twice. Give each common-cause group its own id.")
        ids.add(cause.id)
        _check_members(study, cause, holders, findings)
        _check_factors(cause, findings)
        if len(findings.problems) == before and not findings.unread(cause):
            sound.append(cause)
        _check_values(study, cause, findings)
    _check_parts(study, sound, findings)


def _check_members(study: Study, cause: CommonCause, holders: dict[str, CommonCause], findings: Findings) -> None:
    check_repeats(cause, "members", cause.members, findings)
    if len(cause.members) < 2 and "members" not in findings.unread(cause):
        predicate = f": members {findings.typed(cause, 'members')} are too few to fail together. List at least two."
        findings.add("invalid-value", cause, ("members",), predicate)
    if cause.model in ("mgl", "alpha") and len(cause.members) > limits.CAUSE_MEMBERS:
        predicate = (
            f"has {len(cause.members):,} members, over the limit of {limits.CAUSE_MEMBERS} for model {cause.model}, "
            "in which each further member doubles the parts. Use model beta, or split the group."
        )
        findings.add("too-large", cause, ("members",), predicate)
    for name in dict.fromkeys(cause.members):
        event = referent(study, cause, ("members",), name, findings)
        if isinstance(event, Event) and event.is_frequency:
            predicate = f"uses {name} in members, which is a frequency. Only probabilities can share a cause."
            findings.add("frequency-as-input", cause, ("members",), f"{predicate} Take it out.")
        if holders.setdefault(name, cause) is not cause:
            predicate = f"uses {name} in members, which is in the group {holders[name].id} already."
            findings.add("conflict", cause, ("members",), f"{predicate} An event can be in one group: keep it in one.")


def _check_factors(cause: CommonCause, findings: Findings) -> None:
    count, unread = len(cause.members), findings.unread(cause)
    if (
        unread & {"model", "factors"}
        or not cause.model
        or (cause.model != "beta" and ("members" in unread or count < 2))
    ):
        return
    wanted, meaning = {
        "beta": (1, "β, the share of a member's failures in which all fail"),
        "mgl": (count - 1, "one fewer than its members, starting with β"),
        "alpha": (count, "one for each number of members that can fail together"),
    }[cause.model]
    subject = f": factors {findings.typed(cause, 'factors')}"
    if len(cause.factors) != wanted:
        predicate = f"{subject} do not suit model {cause.model} with {count} members. Give {wanted}: {meaning}."
        findings.add("invalid-value", cause, ("factors",), predicate)
    elif cause.model == "alpha" and not any(cause.factors):
        predicate = f"{subject} are all 0. Give the share of failures that take 1, 2, … members, which add up to 1."
        findings.add("invalid-value", cause, ("factors",), predicate)


def _check_values(study: Study, cause: CommonCause, findings: Findings) -> None:
    members = [event for event in valued_members(study, cause) if not findings.unread(event) and not event.is_frequency]
    for other in members[1:]:
        first = members[0]
        if _surely_differ(first, other):
            rule = "be of equal value"
        elif study.timeline and _course(study, first) != _course(study, other):
            rule = "change alike along the timeline"
        else:
            continue
        predicate = f": its members must {rule}, but {_described(first, findings)}, and {_described(other, findings)}."
        findings.add("unequal-members", cause, ("members",), f"{predicate} {how_to_equalise(first.id, other.id)}")


def _surely_differ(first: Event, other: Event) -> bool:
    if first.records or other.records or first.factor != other.factor:
        return False
    if first.probability is not None and other.probability is not None:
        corners = [[min(corner, 1.0) for corner in one.widened(one.probability or 0.0)] for one in (first, other)]
    elif first.rate and other.rate and all(getattr(first, key) == getattr(other, key) for key in WAYS.values()):
        corners = [list(one.widened(one.rate or 0.0)) for one in (first, other)]
    else:
        return False
    return not all(math.isclose(one, two, rel_tol=EQUAL_WITHIN) for one, two in zip(*corners, strict=True))


def _course(study: Study, member: Event) -> tuple[float | None, ...]:
    """Give what decides, beside its value, how an event moves in time."""
    if not (event := study.valued(member)).is_changing:
        return ()
    rate = (event.rate or 0.0) * math.prod(study.factors_of(member))
    return event.over, rate if event.over is None else None, event.repair_rate or 0.0


def _described(event: Event, findings: Findings) -> str:
    given = [f"{key} {findings.typed(event, key)}" for key in _VALUE_KEYS if getattr(event, key) is not None]
    return f"{event.id} has {' with '.join(filter(None, [*given[:1], listed(given[1:])])) or 'no rate or over'}"


def _check_parts(study: Study, causes: Iterable[CommonCause], findings: Findings) -> None:
    names: set[str] = set()
    for cause in causes:
        for name in (part.name for part in parts_in(cause)):
            if name in study.elements or name in names:
                holder = kind_of(study.elements[name], findings) if name in study.elements else "another part"
                predicate = f": the name of its part {shown(name)} is taken by {holder}. Change one of the ids."
                findings.add("id-twice", cause, ("id",), predicate)
            names.add(name)
        if len(names) > limits.CAUSE_PARTS:
            predicate = f"takes the parts of all groups over the limit of {limits.CAUSE_PARTS:,}."
            findings.add("too-large", cause, ("members",), f"{predicate} Use model beta, or smaller groups.")
            return
