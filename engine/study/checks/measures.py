"""Each change of a measure is of one kind and names what exists, and no guard needs itself."""

from collections.abc import Mapping

from engine.study import limits
from engine.study.events import Event
from engine.study.findings import Findings, check_ids, referent
from engine.study.losses import totals_of
from engine.study.measures import Action, Change, Measure
from engine.study.problems import listed, shown
from engine.study.references import reachable, what_gates_use
from engine.study.schema import Study
from engine.study.units import frequency_factor, is_same_unit

# The key that says what a change is made to, and those that say how.
_KINDS = {"event": ("like", "factor"), "guard": ("by",), "outcome": ("losses",)}


def check_measures(study: Study, findings: Findings) -> None:
    check_ids(study.measures, "is listed twice. Give each measure its own id.", findings)
    check_ids(study.recommendations, "is listed twice. Give each recommendation its own id.", findings)
    for action in (*study.measures, *study.recommendations):
        _check_reason(action, findings)
    if not study.measures:
        return
    if not study.appraisal and "appraisal" not in findings.unread(study):
        predicate = "has measures, but no appraisal. Add one, such as appraisal: {currency: EUR, years: 20}."
        findings.add("no-appraisal", study, ("appraisal",), predicate)
    if len(study.measures) > limits.MEASURES:
        predicate = f"has {len(study.measures):,} measures, over the limit of {limits.MEASURES}. Take some out."
        findings.add("too-large", study, ("measures",), predicate)
        return
    for measure in study.measures:
        _check_excludes(study, measure, findings)
        for change in measure.changes:
            _check_change(study, change, findings)
        _check_once(study, measure, findings)
    _check_guards(study, findings)


def _check_reason(action: Action, findings: Findings) -> None:
    if action.state == "rejected" and not action.reason and "reason" not in findings.unread(action):
        findings.add("missing-key", action, ("reason",), "is rejected without a reason. Say why.")


def _check_excludes(study: Study, measure: Measure, findings: Findings) -> None:
    others = [one.id for one in study.measures if one is not measure]
    for name in measure.excludes:
        if name == measure.id:
            findings.add("conflict", measure, ("excludes",), "excludes itself. Name only other measures there.")
        elif name not in others:
            hint = findings.guess(name, others, "Take it out.")
            findings.add("unknown-id", measure, ("excludes",), f"excludes {name}, which is no measure. {hint}")


def _check_change(study: Study, change: Change, findings: Findings) -> None:
    if findings.unread(change):
        return
    given = {key for key, value in change if value not in (None, {})}
    kinds = [kind for kind, keys in _KINDS.items() if given & {kind, *keys}]
    if len(kinds) > 1:
        predicate = f"has {listed(key for key, _ in change if key in given)} together. Make separate changes of them."
        findings.add("conflict", change, (), predicate)
    elif not kinds or kinds[0] not in given:
        wanted = "event, guard or outcome" if not kinds else kinds[0]
        predicate = f"has no {wanted}, so nothing says what it changes. Name that, or take the change out."
        findings.add("missing-key", change, tuple(kinds), predicate)
    elif given == set(kinds):
        kind, wanted = kinds[0], listed(_KINDS[kinds[0]], "or")
        predicate = f"has no {wanted}, so nothing says what becomes of {getattr(change, kind)}."
        findings.add("missing-key", change, _KINDS[kind][:1], f"{predicate} Add that, or take the change out.")
    else:
        names = {key: getattr(change, key) for key in ("event", "like", "guard", "by", "outcome") if key in given}
        found = {key: referent(study, change, (key,), name, findings) for key, name in names.items()}
        event, like, by = (found.get(key) for key in ("event", "like", "by"))
        if isinstance(event, Event) and isinstance(like, Event):
            _check_like(change, event, like, findings)
        if isinstance(by, Event) and by.is_frequency:
            predicate = f"uses {by.id} in by, which is a frequency. A barrier has a probability of failing."
            findings.add("frequency-as-input", change, ("by",), predicate)
        if outcome := found.get("outcome"):
            _check_units(study, change, study.unit_of(outcome), findings)


def _check_like(change: Change, event: Event, like: Event, findings: Findings) -> None:
    if event is like:
        findings.add("conflict", change, ("like",), f"makes {event.id} like itself. Name another event.")
    elif not (findings.unread(event) or findings.unread(like)):
        one, other = (own.unit if own.is_frequency else None for own in (event, like))
        if not (is_same_unit(one, other) if one and other else one == other):
            kinds = f"{event.id} ({one or 'a probability'}) like {like.id} ({other or 'a probability'})"
            hint = "Both must be probabilities, or frequencies of one unit."
            findings.add("mixed-units", change, ("like",), f"makes {kinds}. {hint}")


def _check_units(study: Study, change: Change, per: str | None, findings: Findings) -> None:
    """Check that each new loss has a total to go into, since nothing else could be compared before and after."""
    if any(findings.unread(outcome) for outcome in study.outcomes):
        return
    known = [one.loss_unit for one in totals_of(study) if frequency_factor(per, one.per) is not None]
    for unit in change.losses or ():
        if unit.casefold() not in map(str.casefold, known):
            hint = findings.guess(unit, known, f"Give {change.outcome} that loss first, if only as 0.")
            predicate = f"changes a loss of {shown(unit)}, which {change.outcome} does not have. {hint}"
            findings.add("mixed-units", change, ("losses",), predicate)


def _check_once(study: Study, measure: Measure, findings: Findings) -> None:
    seen: set[tuple[str, str]] = set()
    for change in measure.changes:
        replaced = study.replaced_by(change)
        if twice := seen & replaced:
            name, unit = min(twice)
            what = f"the loss of {shown(unit)} of {name}" if unit else f"the value of {change.event}"
            findings.add("conflict", change, (), f"replaces {what} a second time. Keep one of the two changes.")
        seen |= replaced


def _check_guards(study: Study, findings: Findings) -> None:
    """Check that no barrier needs what it guards, even by way of another measure."""
    guards = [one for measure in study.measures for one in measure.changes if one.guard and one.by]
    plain: Mapping[str, list[str]] = what_gates_use(study) if guards else {}
    guarded = dict(plain)
    for change in guards:
        name, by = str(change.guard), str(change.by)
        if name in reachable([by], guarded):
            through = "" if name in reachable([by], plain) else ", once another change is made"
            fault = "itself" if name == by else f"{by}, which depends on it{through}"
            findings.add(
                "cycle", change, ("by",), f"guards {name} by {fault}. Name a barrier that does not need {name}."
            )
        else:
            guarded[name] = [*guarded.get(name, ()), by]
