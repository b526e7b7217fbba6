"""All that limits how far the results can be relied on: the notices at the top of the page, and the warnings."""

from collections import Counter
from collections.abc import Iterable, Iterator

from engine.notation import counted, plural
from engine.results import Notice
from engine.study.parts import ELEMENT_SECTIONS
from presentation.analysis import AnalysedFile, Analysis
from presentation.blocks import Box, Field, Items, Listing, Paragraph, Part
from presentation.sections import AnyEdition, View, section
from presentation.sections.scenario_premises import failures_of
from presentation.spans import Link, Span, phrase, spaced
from presentation.words import capitalised, clipped, is_bounded, joined, lead_in, left_out, sentences, titled

_MOST_ON_PAGE, _MOST_OF_A_KIND = 50, 10
# For the codes that do not read well as words.
_KINDS = {
    "not-counted": "Answers that do not count",
    "outside-panel": "Outside the experts' answers",
    "too-large": "Scenario too large",
    "too-entangled": "Scenario too entangled",
    "incomplete-tree": "Branches left out",
    "not-on-matrix": "Not on the matrix",
    "assumed-units": "Units in doubt",
    "assumed-tests": "Tests approximated",
    "curve-summed": "Curve not exact",
    "measure-awaits-ratings": "Measure awaits ratings",
    "measures-skipped": "Measures not appraised",
    "plans-incomplete": "Not every plan tried",
    "varied-plans-skipped": "Choice not varied",
}


def apart_from_splits(analysis: AnyEdition) -> list[Notice]:
    """List the warnings without that of each event that is marked as split, which is told on its own."""
    return [one for one in analysis.results["warnings"] if one["code"] != "split-panel" or one["where"] == "events"]


def bounded_ids(analysis: AnyEdition) -> list[str]:
    return [id for id, result in analysis.by_id.items() if is_bounded(result)]


def _split_ids(analysis: AnyEdition) -> list[str]:
    return [id for id, result in analysis.results["events"].items() if result.get("split")]


@section(question="", only=("page",))
def cautions(view: View) -> Iterator[Part]:
    if view.results.get("pooled"):
        rest = (
            "These are its pooled results, with the same risk figures. Only leads see names, weights and single "
            "answers."
        )
        yield Paragraph(lead_in("The panel is confidential.", rest), "notice")
    if bounded := len(bounded_ids(view.analysis)):
        rest = sentences(
            bounded > 1 and "That counts inner gates too.",
            f"The logic is too large to solve, so {plural(bounded, 'it', 'each')} is given between bounds that surely "
            "hold the true value. Verdicts and ranks go by the upper bound.",
        )
        yield Paragraph(
            lead_in(f"{counted(bounded, 'result is', 'results are')} not exact.", rest), "warning", "bounded"
        )
    if view.results["warnings"]:
        split, others = len(_split_ids(view.analysis)), len(apart_from_splits(view.analysis))
        splits = Span(f"split on {counted(split, 'event')}", link=Link("split"))
        further = Span(counted(others, "other warning" if split else "warning"), link=Link("warnings"))
        said = spaced(
            split > 0 and phrase("The panel is ", splits, "."), others > 0 and phrase("This run has ", further, ".")
        )
        yield Paragraph(said, "warning")


@section("Warnings", question="Can I trust it?", takes=AnalysedFile, table="warnings", columns="code where message")
def warnings(view: View[AnyEdition]) -> Iterator[Part]:
    every = view.analysis.results["warnings"]
    if view.is_page:
        yield Box("card", "Warnings", _on_page(view.analysis), "warnings")
    elif view.is_report:
        yield from _in_report(view)
    elif view.is_terminal:
        yield Items([f"Warning: {one['message']}" for one in every])
    else:
        yield Listing("", (), every, data=lambda one: one)


def _as_read(analysis: AnyEdition, warnings: Iterable[Notice]) -> list[Notice]:
    """Reword the warnings that name ids: of each scenario that failed, and each measure that awaits ratings."""
    reworded = {
        f"scenarios.{scenario.id}": f"The scenario “{scenario.name}” could not be worked out. {reason}"
        for scenario, reason in failures_of(analysis)
    }
    reworded |= {
        f"measures.{one.id}": f"The measure “{one.name}” is left out of the choice until the panel has rated "
        f"{joined(f'“{name}”' for name in one.awaits)}."
        for one in analysis.file.measures
        if one.awaits
    }
    return [one | {"message": reworded.get(one["where"], one["message"])} for one in warnings]


def _on_page(analysis: AnyEdition) -> Iterator[Part]:
    every = analysis.results["warnings"]
    shown = apart_from_splits(analysis) if isinstance(analysis, Analysis) else every
    yield from (Paragraph(capitalised(one["message"]), "warning") for one in _as_read(analysis, shown[:_MOST_ON_PAGE]))
    if len(shown) > _MOST_ON_PAGE:
        yield Paragraph(f"Export has all {len(every):,}.", "note")
    elif not shown:
        split = phrase(" but that ", Span("the panel is split", link=Link("split"))) if _split_ids(analysis) else None
        yield Paragraph(
            phrase("The analysis gave none", split if isinstance(analysis, Analysis) else " about these figures", ".")
        )


def _in_report(view: View[AnyEdition]) -> Iterator[Part]:
    analysis = view.analysis
    if bounded := sorted(bounded_ids(analysis), key=lambda id: id not in analysis.headline_kinds):
        said = (
            f"The logic was too large to solve exactly for {joined(titled(analysis.element(id)) for id in bounded)}. "
            "The report gives bounds that surely enclose the true value, and a verdict goes by the upper one."
        )
        yield Paragraph(lead_in("Not exact.", said, "warn"))
    if split := _split_ids(analysis):
        said = (
            f"The experts are far apart on {joined(titled(analysis.element(id)) for id in split)}. Few of them may "
            "hold the pooled value. Check that they understood the question alike, and ask it again."
        )
        yield Paragraph(lead_in("Split panel.", said, "warn"))
    # Cut kind by kind, so that many of one kind hide none of another.
    others, seen, shown = apart_from_splits(analysis), Counter[str](), []
    for one in others:
        seen[one["code"]] += 1
        if seen[one["code"]] <= _MOST_OF_A_KIND:
            shown.append(one)
    fields: list[Field[Notice]] = [
        Field("Kind", lambda one: _KINDS.get(one["code"]) or capitalised(one["code"].replace("-", " ")), share=2),
        Field("Where", lambda one: clipped(_place(analysis, one["where"]), 100), share=2),
        Field("Warning", lambda one: one["message"], share=6),
    ]
    caption = f"The warnings of this {view.origin}"
    yield Listing(caption, fields, _as_read(analysis, shown), left_out(len(others) - len(shown), "warning"))


def _place(analysis: AnyEdition, where: str) -> str:
    """Say what a path such as `events.PUMP` stands for."""
    part, _, rest = where.partition(".")
    if part in ELEMENT_SECTIONS and rest in analysis.file.elements:
        return analysis.name_of(rest)
    if part == "assumed":
        return "The imported model"
    if scenario := next((one for one in analysis.file.scenarios if part == "scenarios" and one.id == rest), None):
        return f"Scenario: {scenario.name}"
    if measure := next((one for one in analysis.file.measures if part == "measures" and one.id == rest), None):
        return f"Measure: {measure.name}"
    if part == "loss_units":
        return ": ".join(filter(None, ["Units of loss", rest]))
    return ": ".join(filter(None, [part.replace("_", " ").capitalize(), rest]))
