"""A total's F-N curve with its table, and the curves of all totals as data."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

from engine.results import Curves, TotalLoss
from engine.results.loss_shares import curve_at, frequency_unit_of, loss_unit_of
from engine.results.loss_verdicts import LossCriterion, Reading
from engine.results.rule import JudgedFigure
from presentation.analysis import Analysis
from presentation.blocks import Box, Cell, Field, Listing, Number, Paragraph, Part
from presentation.charts.chart import Chart
from presentation.charts.loss_curves import curve_plot
from presentation.loss_verdicts import amount, decided
from presentation.loss_words import lines_in_words, person_in
from presentation.sections import View, table
from presentation.spans import Span, spaced, trace
from presentation.words import FIGURE_NAMES, NOTHING, badge, capitalised, clipped, figure_of, is_bounded, sentences

_MOST_STEPS = 24
_LONGEST_UNIT = 60


def criterion_on(analysis: Analysis, place: int, *, is_curve: bool) -> LossCriterion | None:
    """Find the limits on one of the totals, or the lines on its curve."""
    own = (one for one in analysis.loss_criteria.values() if one.place == place and one.is_curve == is_curve)
    return next(own, None)


def _as_judged(analysis: Analysis, total: TotalLoss, criterion: LossCriterion | None) -> tuple[Curves, str | None]:
    """Give a total's curves with their unit, which is that of their lines if they have any."""
    curves, scale = total["curves"], criterion.to_yearly if criterion else 1.0
    point, fuzzy, worst = ([[loss, value * scale] for loss, value in curves[one]] for one in FIGURE_NAMES)
    per = criterion.unit if criterion else frequency_unit_of(analysis.file, total)
    return Curves(point=point, fuzzy=fuzzy, worst=worst), per


def curve_parts(view: View, place: int) -> Iterator[Part]:
    """Give a total's curve and then its table, unless it has no lines and says no more than the total does."""
    analysis, total = view.analysis, view.results["expected_loss"][place]
    criterion, unit = criterion_on(analysis, place, is_curve=True), loss_unit_of(view.file, total)
    if "curves" not in total or not total["curves"]["worst"]:
        return
    if not criterion and (person_in(unit) or max(len(total["curves"][one]) for one in FIGURE_NAMES) < 2):
        return
    (curves, per), unit = _as_judged(analysis, total, criterion), clipped(unit, _LONGEST_UNIT)
    found = decided(analysis, criterion.key) if criterion and criterion.key in analysis.grounds else None
    reading = found.reading if found and not found.when else None
    ring = (reading.loss or 0, reading.value) if reading else None
    drawing = curve_plot(curves, criterion.total.about.curve_limits if criterion else None, unit, per, ring)
    title, steps = f"How often each loss of {unit} is reached", _steps(view, total, curves, criterion, reading, per)
    if view.is_page:
        working = Span("Where it comes from", link=trace(of="curve", unit=total["unit"]))
        parts: list[Part] = [Chart("", "", drawing), Paragraph(spaced(found and found.reason, working), "note")]
        yield Box("card", spaced(f"Loss curve (F-N) of {unit}", found and badge(found.ground.verdict)), parts)
        framed = Box("card", "", [Box("scrolling", f"Steps of the curve of {unit}", [steps])])
        yield Box("fold", f"The curve of {unit} as a table", [framed], f"loss-curve-{place + 1}")
    else:
        verdict = found and f"The curve is {found.ground.verdict}."
        yield from (Chart(f"loss-curve-{place + 1}", sentences(f"{title}.", verdict), drawing), steps)


def _steps(
    view: View, total: TotalLoss, curves: Curves, criterion: LossCriterion | None, at: Reading | None, per: str | None
) -> Listing[float]:
    every = sorted({loss for one in FIGURE_NAMES for loss, _ in curves[one]})
    kept = {*every[:: math.ceil(len(every) / _MOST_STEPS)], every[-1], *([at.loss] if at and at.loss else [])}
    is_uncertain = [loss for loss, _ in curves["point"]] != [loss for loss, _ in curves["worst"]]
    has_range = curves["worst"] != curves["point"]

    def limit(name: str, loss: float) -> float | None:
        return getattr(criterion.limits_at(loss), name, None) if criterion else None

    def limits(loss: float) -> list[float]:
        return [one for name in ("acceptable", "tolerable") if (one := limit(name, loss)) is not None]

    def value(figure: JudgedFigure, loss: float) -> Cell:
        if not (found := curve_at(curves[figure], loss)):
            return None if view.is_terminal else NOTHING
        if view.is_terminal:
            return found
        is_deciding = at and at.loss == loss and (at.figure == figure or not has_range)
        return Span(figure_of(total, found, limits(loss)), "strong" if is_deciding else "plain")

    fields: list[Field[float]] = [Field("At least", amount)]
    fields += [
        Number(capitalised(name), partial(value, one), shown=has_range or one == "point", limits=limits)
        for one, name in FIGURE_NAMES.items()
    ]
    fields += [
        Number(f"{name.capitalize()} line", partial(limit, name), shown=any(limit(name, one) for one in kept))
        for name in ("acceptable", "tolerable")
    ]
    lines = criterion.total.about.curve_limits if criterion else None
    note = sentences(
        view.is_page and f"The figures are {f'frequencies, {per}' if per else 'probabilities'}.",
        is_uncertain and "Each curve takes the losses by its own figure too, so their steps differ.",
        is_bounded(total) and "The figures are upper bounds.",
        *(f"{capitalised(name)}: {words}." for name, words in lines_in_words(lines)),
        len(kept) < len(every) and f"These are {len(kept)} of {len(every):,} steps; the table loss-curves has all.",
    )
    unit = clipped(loss_unit_of(view.file, total), _LONGEST_UNIT)
    caption = f"Steps of the curve of {unit}, {per or 'as probabilities'}" * (not view.is_page)
    return Listing(caption, fields, sorted(kept), note, look="")


@table(
    "loss-curves",
    "loss_unit curve loss value unit limit_acceptable limit_tolerable verdict",
    is_offered=lambda results: any("curves" in total for total in results["expected_loss"]),
)
def curve_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for place, total in enumerate(analysis.results["expected_loss"]):
        if "curves" not in total:
            continue
        criterion = criterion_on(analysis, place, is_curve=True)
        curves, per = _as_judged(analysis, total, criterion)
        for figure in FIGURE_NAMES:
            judged = criterion.readings(analysis.results["expected_loss"], figure) if criterion else []
            readings = {one.loss: one for one in judged}
            for loss, value in curves[figure]:
                row = {"loss_unit": total["loss_unit"], "curve": figure, "loss": loss, "value": value, "unit": per}
                if reading := readings.get(loss):
                    row |= {f"limit_{name}": limit for name, limit in reading.limits} | {"verdict": reading.verdict}
                yield row
