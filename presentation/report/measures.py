"""What a report says of measures beside their results: what each would do, and how they were appraised."""

from collections.abc import Iterator

from engine.notation import counted, plural
from engine.study.gates import Gate
from engine.study.losses import totals_of
from engine.study.measures import Measure
from engine.study.problems import listed
from engine.study.references import reachable, what_gates_use
from engine.study.schema import Study as StudyFile
from presentation import register
from presentation.analysis import Analysis
from presentation.blocks import Block, Column, Paragraph, Table
from presentation.measure_words import change_in_words, period_in_words, plan_in_words, typed_money
from presentation.report.subject import Subject
from presentation.spans import Span, Text
from presentation.words import FIGURE_NAMES, LONGEST_CELL, NOTHING, clipped, joined, lead_in, named, numbers, sentences

_MOST_LINES, _LONGEST_NAMES = 8, 150


def rejections(subject: Subject) -> list[Block]:
    """Warn where the recommended plan has a measure that the register rejects, of which a run knows nothing."""
    appraisal = subject.analysis.results.get("appraisal")
    rejected = {one.id for one in subject.register if (one.kind, one.state) == ("measure", "rejected")}
    if not (ids := rejected.intersection((appraisal and appraisal["recommended"]) or ())):
        return []
    names = clipped(plan_in_words(subject.file, ids), _LONGEST_NAMES)
    said = f"Its figures and its verdict count on {names}, which {plural(len(ids), 'was', 'were')} rejected."
    return [Paragraph(lead_in("This plan is not agreed.", f"{said} See “{register.TITLE}”.", "warn"))]


def inputs(subject: Subject) -> Iterator[Block]:
    file = subject.file
    if not (file.measures and file.appraisal):
        return
    currency = file.appraisal.currency

    def cost(amount: float) -> str:
        return typed_money(amount, currency) if amount else NOTHING

    yield Table(
        "The measures that were considered",
        [
            Column("Measure", 2.8),
            Column("What it changes", 4.6),
            numbers("Cost at first", 1.7),
            numbers("Cost a year", 1.6),
        ],
        [
            [
                named(one, one.description, one.source and f"Source: {one.source}"),
                _changes(file, one),
                cost(one.cost),
                cost(one.yearly_cost),
            ]
            for one in file.measures
        ],
    )


def _changes(file: StudyFile, measure: Measure) -> Text:
    changes = [f"{change_in_words(file, change)}." for change in measure.changes]
    barriers = reachable([change.by for change in measure.changes if change.by], what_gates_use(file))
    excluded = [one.id for one in file.measures if one.is_alternative_to(measure)]
    notes = [_logic(file, gate) for gate in file.gates if gate.id in barriers and gate.id in file.candidates]
    notes += [f"Not together with {plan_in_words(file, excluded)}."] if excluded else []
    notes += [f"Awaits ratings of {joined(f'“{name}”' for name in measure.awaits)}."] if measure.awaits else []
    said = " ".join(changes) or ("" if measure.awaits else "Nothing in the model.")
    if len(changes) > _MOST_LINES:
        said = f"{' '.join(changes[:_MOST_LINES])} The study file has {len(changes) - _MOST_LINES:,} more."
    small = clipped(" ".join(notes), LONGEST_CELL)
    return [Span(clipped(said, 2 * LONGEST_CELL)), Span("\n" * bool(said and small) + small, "muted")]


def _logic(file: StudyFile, gate: Gate) -> str:
    names = [f"“{clipped(file.elements[id].name, 100)}”" for id in gate.uses]
    if gate.type in ("and", "or") and list(gate.inputs) == list(gate.uses):
        return f"“{clipped(gate.name, 100)}” means {listed(names, gate.type)}."
    return f"“{clipped(gate.name, 100)}” follows from {joined(names)}, as the study file says."


def method(subject: Subject) -> Iterator[Block]:
    analysis, appraisal = subject.analysis, subject.file.appraisal
    if not (isinstance(analysis, Analysis) and appraisal and (found := analysis.results.get("appraisal"))):
        return
    worths = {
        f"{typed_money(total.worth, appraisal.currency)} for {clipped(total.loss_unit, 60)}"
        + f" (factor {total.about.disproportion:.6g})" * (total.about.disproportion != 1): None
        for total in totals_of(subject.file)
        if total.worth and (total.loss_unit, total.worth, total.about.disproportion) != (appraisal.currency, 1, 1)
    }
    once = ", and a total of probabilities once" * any(not one.per for one in totals_of(subject.file))
    yield Paragraph(
        "The study is solved again with each measure taken. What it averts is each total of loss before, less the "
        f"same after. Costs and losses are added up {period_in_words(appraisal)}, so a yearly amount counts "
        f"A = {found['annuity']:.4g} times{once}."
    )
    yield Paragraph("cost = first cost + A × yearly cost", "formula")
    yield Paragraph("most worth spending = Σ A × averted × worth × factor of disproportion", "formula")
    by = " and the ".join(FIGURE_NAMES[one] for one in analysis.rule.figures)
    yield Paragraph(
        sentences(
            worths and f"The study sets the worth of one unit at {joined(worths)}.",
            f"The most worth spending goes by the {'greater of the ' * (len(analysis.rule.figures) > 1)}{by}.",
            "A plan is a set of measures, whose changes are made together.",
            f"All {counted(found['tried'], 'plan')} were tried, doing nothing among them."
            if found["complete"]
            else f"There are too many to try, so {found['tried']:,} were tried by adding one measure at a time.",
            "The recommended plan has the most worth beyond its cost, of those that are not intolerable and have no "
            "worse a verdict than doing nothing. A tie goes to the cheaper.",
        )
    )
