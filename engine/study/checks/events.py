"""Each event has one source of its value, with the keys, the records and the distribution that suit it."""

from engine.study import limits
from engine.study.events import NUMBERS, SPREAD_KEYS, Distribution, Event, Record
from engine.study.findings import Findings
from engine.study.parts import described
from engine.study.problems import listed
from engine.study.schema import Study
from engine.study.sources import SOURCES

# These have messages of their own.
_CHECKED_APART = ("repair_rate", "distribution")
_WITHOUT_A_MEAN = {
    "ratings": "A rated event is sampled from its ratings, so remove the distribution.",
    "masses": "Remove it.",
    "same_as": "Give it to the event that this one is the same as.",
}


def check_sources(study: Study, findings: Findings) -> None:
    companions = {key: one.goes_with for key, one in described(Event).items() if one.goes_with}
    beside = {*companions, "over"}
    for event in study.events:
        given = {key for key in event.model_fields_set if getattr(event, key) is not None} | findings.unread(event)
        sources = [key for key in SOURCES if key in given]
        if len(sources) > 1:
            values = listed(f"{key} {findings.typed(event, key)}" for key in sources)
            findings.add("two-values", event, (sources[1],), f"has {values}. Keep one source of its value.")
        elif not sources:
            hint = "Give a probability, a frequency or a rate, or ratings: {} to have experts rate it."
            findings.add("no-value", event, (), f"has no value. {hint}")
        else:
            # One that is the same as another takes no other key, and says so itself.
            if given & beside and sources != ["same_as"]:
                _check_companions(event, sources[0], given, companions, findings)
            SOURCES[sources[0]].check(event, given, study, findings)


def _check_companions(
    event: Event, source: str, given: set[str], companions: dict[str, tuple[str, ...]], findings: Findings
) -> None:
    for key, owners in companions.items():
        if key in given and source not in owners and key not in _CHECKED_APART and getattr(event, key) is not None:
            predicate = f": {key} {findings.typed(event, key)} goes with {listed(owners, 'or')}, not with {source}."
            findings.add("conflict", event, (key,), f"{predicate} Remove it.")
    if event.error_factors and isinstance(getattr(event, source), tuple):
        predicate = f": error_factors {findings.typed(event, 'error_factors')} widen a single number, but its {source}"
        findings.add("conflict", event, ("error_factors",), f"{predicate} is a shape already. Keep one of the two.")
    if event.repair_rate is not None and source != "rate" and "over" not in given:
        predicate = f": repair_rate {findings.typed(event, 'repair_rate')} goes with rate or over, not with {source}"
        hint = "Remove it, or add over: the period that the probability refers to."
        findings.add("conflict", event, ("repair_rate",), f"{predicate} alone. {hint}")
    if event.over is not None and event.is_frequency:
        fault = "goes with a probability, and a frequency is a constant factor in a timeline. Remove it."
        findings.add("conflict", event, ("over",), f": over {findings.typed(event, 'over')} {fault}")


def check_records(study: Study, findings: Findings) -> None:
    for event in study.events:
        if not event.records or event.same_as:
            continue
        if event.prior_weight is None and "prior_weight" not in findings.unread(event):
            worth = "how much exposure" if event.is_frequency else "how many demands"
            hint = f"Say {worth} its value is worth before the records, such as prior_weight: 10."
            findings.add("missing-key", event, ("prior_weight",), f"has records, but no prior_weight. {hint}")
        if study.timeline and event.is_changing:
            key = "rate" if event.over is None else "over"
            predicate = f"has records, but its {key} {findings.typed(event, key)} makes it change along the timeline."
            findings.add("conflict", event, ("records",), f"{predicate} A changing event takes none: remove them.")
        seen = set()
        for record in event.records:
            _check_count(event, record, findings)
            if record.id and record.id in seen:
                predicate = f": id {findings.typed(record, 'id')} is taken by an earlier record. Give each its own id."
                findings.add("id-twice", record, ("id",), predicate)
            seen.add(record.id)


def _check_count(event: Event, record: Record, findings: Findings) -> None:
    if findings.unread(record) & {"count", "out_of"} or findings.unread(event) & {"frequency", "range", "unit"}:
        return
    if not event.is_frequency and record.count > record.out_of:
        fault = "is more than", "For a probability, out_of is the number of demands, and each fails at most once."
    elif record.count > record.out_of * limits.NUMBER:
        fault = "is too large to compute with for", "Check their exponents."
    else:
        return
    predicate = f": count {findings.typed(record, 'count')} {fault[0]} out_of {findings.typed(record, 'out_of')}."
    findings.add("invalid-value", record, ("count",), f"{predicate} {fault[1]}")


def check_distributions(study: Study, findings: Findings) -> None:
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
    source = next((key for key in (*NUMBERS, *_WITHOUT_A_MEAN) if getattr(event, key) is not None), None)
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
