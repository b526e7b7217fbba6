"""The losses of outcomes, and what is said of their units."""

from collections.abc import Iterator

from engine.study.checks.criteria import check_limits
from engine.study.criteria import LossUnit
from engine.study.findings import Findings
from engine.study.losses import totals_of
from engine.study.parts import Part
from engine.study.problems import Path, shown
from engine.study.schema import Outcome, Study
from engine.study.values import folded


def check_losses(study: Study, findings: Findings) -> None:
    for outcome in study.outcomes:
        _check_loss(outcome, findings)
    first: dict[str, str] = {}
    for unit, user, keys in _spellings(study):
        if not unit and "losses" in keys:
            findings.add("invalid-value", user, keys, ": a loss has no unit. Name one, as in losses: {deaths: 1}.")
        elif (other := first.setdefault(folded(unit), unit)) != unit:
            predicate = f": the unit {shown(unit)} is written {shown(other)} elsewhere. Spell it one way throughout."
            findings.add("unit-spelt-twice", user, keys, predicate)
    used, described = {unit for outcome in study.outcomes for unit in outcome.all_losses}, set[str]()
    is_read = not any(findings.unread(outcome) for outcome in study.outcomes)
    for entry in (one for one in study.loss_units if one.unit):
        if entry.unit in described:
            findings.add("id-twice", entry, ("unit",), "is listed twice. Keep one of the two.")
        elif is_read and folded(entry.unit) not in map(folded, used):
            hint = findings.guess(entry.unit, used, "Give an outcome such a loss, or take the unit out.")
            findings.add("unused-unit", entry, ("unit",), f"is not the unit of any outcome's loss. {hint}")
        described.add(entry.unit)
        _check_entry(entry, findings)
    _check_yearly(study, findings)


def _check_loss(outcome: Outcome, findings: Findings) -> None:
    if findings.unread(outcome) & {"loss", "loss_unit"}:
        return
    if outcome.loss is not None and not outcome.loss_unit:
        predicate = f": loss {findings.typed(outcome, 'loss')} has no loss_unit. Add one, such as loss_unit: EUR."
        findings.add("missing-key", outcome, ("loss_unit",), predicate)
    elif outcome.loss is None and outcome.loss_unit:
        predicate = f": loss_unit {findings.typed(outcome, 'loss_unit')} goes with a loss. Add one, or remove the unit."
        findings.add("conflict", outcome, ("loss_unit",), predicate)
    elif outcome.loss_unit and outcome.loss_unit in (outcome.losses or {}):
        predicate = f"has a loss of {shown(outcome.loss_unit)} both under loss and under losses. Keep one of the two."
        findings.add("conflict", outcome, ("losses",), predicate)


def _spellings(study: Study) -> Iterator[tuple[str, Part, Path]]:
    """Yield each unit of loss as it is written, with its place."""
    for outcome in study.outcomes:
        if outcome.loss_unit:
            yield outcome.loss_unit, outcome, ("loss_unit",)
        yield from ((unit, outcome, ("losses",)) for unit in outcome.losses or ())
    yield from ((entry.unit, entry, ("unit",)) for entry in study.loss_units)
    if study.appraisal:
        yield study.appraisal.currency, study.appraisal, ("currency",)
    for change in (change for measure in study.measures for change in measure.changes):
        yield from ((unit, change, ("losses",)) for unit in change.losses or ())


def _check_entry(entry: LossUnit, findings: Findings) -> None:
    if entry.limits:
        check_limits(entry.limits, findings)
    if (lines := entry.curve_limits) is None or findings.unread(lines):
        return
    if not (lines.acceptable or lines.tolerable):
        findings.add("missing-key", lines, (), ": curve_limits holds no line. Give acceptable, tolerable or both.")
    elif lines.acceptable and lines.tolerable and not any(map(findings.unread, (lines.acceptable, lines.tolerable))):
        # Lines of different slopes cross somewhere, so they are compared where they are given.
        losses = lines.acceptable.loss, lines.tolerable.loss
        if all(lines.acceptable.allows(loss) > lines.tolerable.allows(loss) for loss in losses):
            predicate = (
                ": in its curve_limits, the acceptable line is above the tolerable one. It is the lower of the two."
            )
            findings.add("conflict", lines, ("acceptable",), predicate)


def _check_yearly(study: Study, findings: Findings) -> None:
    """Check that whatever is priced or judged by the year can be made yearly."""
    if not (study.loss_units or study.measures):
        return
    for total in totals_of(study):
        if total.to_yearly is not None:
            continue
        fault = f"goes by the year, but {total.outcomes[0]} is {shown(total.per)}, which is no unit of time."
        if keys := [key for key in ("worth", "limits", "curve_limits") if getattr(total.about, key)]:
            hint = f"Give its frequency per year, or remove {keys[0]}."
            findings.add("not-yearly", total.about, (keys[0],), f": {keys[0]} {fault} {hint}")
        elif total.worth and study.measures and study.appraisal:
            predicate = f": the worth of {shown(total.loss_unit)} {fault} Give its frequency per year."
            findings.add("not-yearly", study.appraisal, ("currency",), predicate)
