"""A distribution suits its event, and the events that it is tied to."""

from engine.study.findings import Findings
from engine.study.schema import Event, Study
from engine.study.uncertainty import SPREAD_KEYS, Distribution

_MEANS = ("probability", "frequency", "rate")
_WITHOUT_A_MEAN = {
    "ratings": "A rated event is sampled from its ratings, so remove the distribution.",
    "masses": "Remove it.",
    "same_as": "Give it to the event that this one is the same as.",
}


def check_uncertainty(study: Study, findings: Findings) -> None:
    sharing: dict[str, tuple[str, Distribution]] = {}
    for event in study.events:
        distribution = event.distribution
        if distribution is None or distribution.type not in SPREAD_KEYS:
            continue
        _check_spread(distribution, findings)
        _check_mean(event, distribution, findings)
        if distribution.shared:
            other, theirs = sharing.setdefault(distribution.shared, (event.id, distribution))
            if theirs.type != distribution.type:
                predicate = (
                    f": its {distribution.type} distribution is shared as {findings.typed(distribution, 'shared')} "
                    f"with event {other}, whose distribution is {theirs.type}. Give both one type, or two names."
                )
                findings.add("conflict", distribution, ("shared",), predicate)
    _check_groups(study, findings)


def _check_spread(distribution: Distribution, findings: Findings) -> None:
    wanted = SPREAD_KEYS[distribution.type]
    if getattr(distribution, wanted) is None and wanted not in findings.unread(distribution):
        predicate = f": its {distribution.type} distribution has no {wanted}. Add one."
        findings.add("missing-key", distribution, (wanted,), predicate)
    for kind, key in SPREAD_KEYS.items():
        if key != wanted and getattr(distribution, key) is not None:
            predicate = (
                f": {key} {findings.typed(distribution, key)} goes with a {kind} distribution, not with a "
                f"{distribution.type} one. Remove it, or change the type."
            )
            findings.add("conflict", distribution, (key,), predicate)


def _check_mean(event: Event, distribution: Distribution, findings: Findings) -> None:
    source = next((key for key in (*_MEANS, *_WITHOUT_A_MEAN) if getattr(event, key) is not None), None)
    if source is None:
        return
    if source in _WITHOUT_A_MEAN:
        fault = f"goes with probability, frequency or rate, not with {source}. {_WITHOUT_A_MEAN[source]}"
    elif isinstance(getattr(event, source), tuple):
        fault = (
            f"needs a single number as its mean, but {source} {findings.typed(event, source)} is a shape. "
            "Give one number, with error_factors for the fuzzy value."
        )
    elif distribution.type == "beta" and source != "probability":
        fault = f"suits a probability, not a {source}. Use a gamma or a lognormal distribution."
    else:
        return
    findings.add("conflict", event, ("distribution",), f": a {distribution.type} distribution {fault}")


def _check_groups(study: Study, findings: Findings) -> None:
    first_of: dict[str, Event] = {}
    for event in study.events:
        if event.distribution and not findings.unread(event.distribution) and (cause := study.cause_of.get(event.id)):
            first = first_of.setdefault(cause.id, event)
            if first.distribution and dict(first.distribution) != dict(event.distribution):
                predicate = (
                    f": distribution {findings.typed(event, 'distribution')} differs from that of {first.id}, and "
                    f"common-cause group {cause.id} draws one value for all its members. Give them the same one."
                )
                findings.add("conflict", event, ("distribution",), predicate)
