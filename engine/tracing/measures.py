"""The steps from a measure's cost and what it averts to the most that is worth spending on it."""

from collections.abc import Iterator

from engine.results import MeasureResult
from engine.results.choice import averted_by
from engine.results.rule import DECIDING, JudgedFigure, judged_figures
from engine.study.losses import Total, changed_total, totals_of
from engine.study.measures import Appraisal, Measure
from engine.tracing.arithmetic import Line, Source, Step, Term, number, scaled, total, worked
from engine.tracing.gates import MOST_INPUTS
from engine.tracing.model import Model, is_fuzzy
from engine.tracing.risk import NAMES


class _Appraised:
    """One measure in a run that appraised it."""

    def __init__(self, model: Model, measure: Measure) -> None:
        self.model, self.measure = model, measure
        self.result: MeasureResult = model.results["measures"][measure.id]
        self.annuity = model.results["appraisal"]["annuity"]
        before, after = model.results["expected_loss"], self.result["expected_loss"]
        self.totals = list(zip(totals_of(model.study), before, after, strict=True))
        self.has_range = any(map(is_fuzzy, (*before, *after)))
        self.figures: list[JudgedFigure] = list(NAMES) if self.has_range else ["point"]

    def name(self, what: str, figure: JudgedFigure) -> str:
        return f"{what}, {NAMES[figure].lower()}" if self.has_range else what

    def averts(self, own: Total, figure: JudgedFigure) -> bool:
        return own.name in averted_by(self.model.results, [one for one, _, _ in self.totals], self.measure.id, figure)

    def over_the_years(self, own: Total, figure: JudgedFigure) -> Term:
        averted = number(self.result["averted"][own.name][figure])
        return number(self.annuity) * averted if own.per else averted


def measure_steps(model: Model, measure: Measure, appraisal: Appraisal, judged_by: str) -> list[Step]:
    """Trace each figure of a measure that the run appraised. `judged_by` names the deciding figure."""
    one = _Appraised(model, measure)
    once = " A total of probabilities counts once, without A." * any(not own.per for own, _, _ in one.totals)
    steps = [
        _cost(one, appraisal),
        *(_with_it(one, place) for place in range(len(one.totals))),
        Step("averted", "What it averts", "A frequency is taken per year.", list(_averted(one))),
        Step("cost-per-averted", "The cost of each unit averted", once.strip(), list(_cost_per_averted(one))),
        _worth(one, is_justified=False, note=f"A unit that was given no worth adds nothing.{once}"),
        _worth(one, is_justified=True, note="The same, with each unit's factor of disproportion."),
    ]
    return [*(step for step in steps if step.lines), _finding(one, judged_by)]


def _cost(one: _Appraised, appraisal: Appraisal) -> Step:
    rate, years = appraisal.discount_rate, appraisal.years
    formula, term = "the number of years", number(years)
    if rate:
        formula, term = "(1 − (1 + rate)^−years) / rate", (1 - (number(1) + rate) ** -years) / rate
    cost = number(one.measure.cost) + number(one.annuity) * one.measure.yearly_cost
    lines = [
        worked("A: what 1 a year is worth today", formula, term, one.annuity),
        worked("Cost", "first cost + A × yearly cost", cost, one.result["cost"]),
    ]
    return Step("cost", f"Its cost, in {appraisal.currency}", "", lines)


def _with_it(one: _Appraised, place: int) -> Step:
    """Work out a total's point from the outcomes' values with the measure taken."""
    model, values, (own, before, after) = one.model, one.result["values"], one.totals[place]
    shares = changed_total(model.study, own, one.measure.changes).shares
    lines = [Line("As it stands", before["point"], source=Source("", of="total-loss", unit=before["unit"]))]
    if len(shares) <= MOST_INPUTS and all(share.outcome in values for share in shares):
        terms = [scaled(number(values[share.outcome]["point"]) * share.point, share.scale) for share in shares]
        lines += [
            worked(model.name_of(share.outcome), "its value with the measure × its loss", term)
            for share, term in zip(shares, terms, strict=True)
        ]
        lines.append(worked("With the measure", "their sum", total(term.value for term in terms), after["point"]))
    else:
        lines.append(Line("With the measure", after["point"]))
    note = "The trees are solved again with the measure's changes. Once it is adopted, a run traces each outcome too."
    return Step(f"after-{place}", f"The total with the measure: {own.unit}", note, lines, is_folded=True)


def _averted(one: _Appraised) -> Iterator[Line]:
    for own, before, after in one.totals:
        for figure in one.figures:
            name, (old, new) = (
                one.name(f"Averted ({own.name})", figure),
                (judged_figures(x)[figure] for x in (before, after)),
            )
            if one.averts(own, figure):
                term = scaled(number(old) - new, own.to_yearly or 1.0)
                yield worked(name, "before − after", term, one.result["averted"][own.name][figure])
            else:
                yield Line(name, 0.0, remark="The total does not move.")


def _cost_per_averted(one: _Appraised) -> Iterator[Line]:
    for own, _, _ in one.totals:
        for figure in one.figures:
            name = one.name(f"Cost per unit ({own.name})", figure)
            if (ratio := one.result["cost_per_averted"][own.name][figure]) is None:
                yield Line(name, remark="Nothing is averted.")
            else:
                term = number(one.result["cost"]) / one.over_the_years(own, figure)
                yield worked(name, "cost / (A × averted)" if own.per else "cost / averted", term, ratio)


def _worth(one: _Appraised, *, is_justified: bool, note: str) -> Step:
    title, stored = (
        ("Most worth spending", one.result["justified"]) if is_justified else ("Benefit", one.result["benefit"])
    )
    formula, lines = "Σ A × averted × worth" + " × disproportion" * is_justified, []
    for figure in one.figures:
        priced = [own for own, _, _ in one.totals if own.worth and one.averts(own, figure)]
        terms = [one.over_the_years(own, figure) * own.worth for own in priced]
        if is_justified:
            terms = [term * own.about.disproportion for term, own in zip(terms, priced, strict=True)]
        if priced:
            remark = f"In the order: {'; '.join(own.name for own in priced)}" * (len(priced) > 1)
            lines.append(worked(one.name(title, figure), formula, total(terms), stored[figure], remark=remark))
        else:
            lines.append(Line(one.name(title, figure), 0.0, remark="It averts nothing that has a worth."))
    key, heading = ("justified", "The most that is worth spending") if is_justified else ("benefit", "Its benefit")
    return Step(key, heading, note, lines)


def _finding(one: _Appraised, judged_by: str) -> Step:
    deciding = DECIDING[one.model.study.method.judge_by]
    most = max(one.result["justified"][figure] for figure in deciding)
    note = "It is worthwhile if it costs no more than is worth spending."
    if one.has_range:
        note += f" This study is judged by {judged_by}" + (", so the greater counts." if deciding[1:] else ".")
    title = "It is worthwhile" if one.result["worthwhile"] else "It is not worthwhile"
    return Step("worthwhile", title, note, [Line("Cost", one.result["cost"]), Line("Most worth spending", most)])
