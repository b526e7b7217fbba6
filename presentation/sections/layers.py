"""The worksheets of layers of protection, and the further reduction that each limit needs."""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_CEILING
from typing import NamedTuple

from engine.notation import rounded_to
from engine.results import Layer, Reduction, Worksheet
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.blocks import Box, Cell, Field, Listing, Number, Paragraph, Part
from presentation.deciding import name_of_figure
from presentation.loss_verdicts import amount
from presentation.loss_words import person_in, unit_after_figure
from presentation.sections import View, section, table
from presentation.sections.conditions import CONDITION, is_condition, role_of
from presentation.spans import Span, Text, name, phrase, spaced
from presentation.values import ids_greatest_first, unit_of
from presentation.words import (
    NOTHING,
    capitalised,
    clipped,
    figure_of,
    in_export,
    joined,
    left_out,
    number,
    sentences,
    under,
)

_MOST_SHEETS, _MOST_LAYERS, _MOST_LIMITS, _MOST_ALONE = 12, 30, 20, 4
_MOST_UNFOLDED, _MOST_SHARED = 4, 5
_LONGEST_NAME = 80
_NOT_INDEPENDENT = Span("Not independent", "strong", "warn")
_FIGURES: dict[str, str] = {which: name_of_figure(which) for which in ("point", "fuzzy", "worst", "peak")}
_NO_FACTOR = "none is enough"
_NEEDS = "The further reduction that each limit needs"


class Line(NamedTuple):
    what: Text
    figure: Cell
    remark: str = ""


def _sheets(analysis: Analysis) -> list[Worksheet]:
    """List the worksheets that have something to say, the greatest first."""
    every = analysis.results["layers"]["worksheets"] if "layers" in analysis.results else []
    sheets = {one["result"]: one for one in every if one["layers"] or _fed_by(analysis, one)}
    return [sheets[id] for id in ids_greatest_first(analysis, sheets)]


def _fed_by(analysis: Analysis, sheet: Worksheet) -> list[Reduction]:
    tree = analysis.file.tree_of[sheet["result"]].id
    return [one for one in analysis.results["layers"]["reductions"] if tree in one["trees"]]


@section(
    "Layers of protection",
    question="Are there enough layers of protection?",
    anchor="layers",
    only=("page", "report", "terminal"),
)
def layers(view: View) -> Iterator[Part]:
    if not (sheets := _sheets(view.analysis)):
        return
    shown, needs = sheets[:_MOST_SHEETS], view.results["layers"]["reductions"]
    tables = [_worksheet(view, sheet) for sheet in shown]
    hidden = len(sheets) - len(shown)
    how = sentences(
        "The figures are points. The plain product takes the layers as independent, and the exact figure does not.",
        needs and "A further reduction goes by the figure that decides the verdict, and is for all threats together.",
        any(tree.threats and any(one.path for one in tree.outcomes) for tree in view.file.event_trees)
        and "A threat's worksheet ends at the top event. The barriers after that count in a further reduction.",
        in_export(hidden) if view.is_page else left_out(hidden, "worksheet"),
    )
    if not view.is_page:
        yield Paragraph(how)
        yield from tables
        yield _needs(view, needs)
        return
    yield Paragraph(how, "note")
    yield Box("columns", "", tables[:_MOST_UNFOLDED])
    if rest := tables[_MOST_UNFOLDED:]:
        yield Box("fold", f"The other worksheets ({len(rest)})", [Box("columns", "", rest)], "more-layers")
    if needs:
        yield Box("fold", _NEEDS, [Box("card", "", [_needs(view, needs)])], "reductions")


def _worksheet(view: View, sheet: Worksheet) -> Listing[Line]:
    analysis = view.analysis
    result, unit = analysis.by_id[sheet["result"]], unit_of(analysis, sheet["result"]) or ""

    def written(value: float | None, id: str) -> Cell:
        return value if view.is_terminal or value is None else figure_of(analysis.by_id[id], value)

    start = analysis.element(sheet["initiator"])
    lines = [Line(name(start), written(sheet["frequency"], start.id), f"Initiating event, {unit}")]
    for layer in sheet["layers"][:_MOST_LAYERS]:
        shared = _shared(analysis, sheet, layer)
        marks = layer["negated"] and "does not occur", is_condition(analysis, layer["id"]) and CONDITION
        warning = bool(shared) and not view.is_terminal and _NOT_INDEPENDENT
        what = spaced(name(analysis.element(layer["id"])), *marks, warning)
        lines.append(Line(what, written(layer["chance"], layer["id"]), shared))
    if len(sheet["layers"]) > _MOST_LAYERS:
        lines.append(Line(f"{len(sheet['layers']) - _MOST_LAYERS:,} more layers", ""))
    exact = sheet["exact"] if view.is_terminal else Span(figure_of(result, sheet["exact"]), "strong")
    lines += [Line("Plain product", sheet["product"]), Line(phrase(Span("Exact", "strong"), f", {unit}"), exact)]
    fed = _fed_by(analysis, sheet)
    lines += _most_needed(analysis, sheet, fed)
    title = clipped(analysis.name_of(sheet["start"]), _LONGEST_NAME)
    if sheet["result"] != sheet["start"]:
        title += f", on the way to “{clipped(analysis.name_of(sheet['result']), _LONGEST_NAME)}”"
    fields: list[Field[Line]] = [
        Field("Layer, and its chance of failing", lambda line: line.what, lambda line: [under(line.remark)], share=6),
        Number("Value", lambda line: line.figure, label="", share=1.6),
        Field("", lambda line: line.remark, shown=view.is_terminal),
    ]
    note = "No limit that it feeds needs a further reduction." * (not fed and bool(view.results["judged"]))
    return Listing(f"Layers against {title}" if not view.is_page else title, fields, lines, note, look="")


def _shared(analysis: Analysis, sheet: Worksheet, layer: Layer) -> str:
    """Say what a layer has in common with others."""

    def names(elements: Iterable[Element], count: int = 0) -> str:
        quoted = [f"“{clipped(one.name, _LONGEST_NAME)}”" for one in elements]
        return joined(quoted + [""] * (count - len(quoted)), most=3)

    causes, said = {one.id: one for one in analysis.file.common_causes}, []
    for one in [one for one in sheet["dependences"] if layer["id"] in one["layers"]][:_MOST_SHARED]:
        before = [analysis.element(id) for id in one["layers"] if id != layer["id"]]
        sides = [names(before)] if before else []
        if one["later"]:
            sides.append(f"{names(map(analysis.element, one['later']))} after the top event")
        others = ", and with ".join(sides)
        what = names(
            map(causes.__getitem__ if one["kind"] == "common-cause" else analysis.element, one["ids"]), one["count"]
        )
        said.append(
            {
                "event": f"Shares {what} with {others}.",
                "common-cause": f"Shares the common cause {what} with {others}.",
                "tests": f"Tested together with {others}, by the proof tests of {what}.",
            }[one["kind"]]
        )
    return " ".join(said)


def _most_needed(analysis: Analysis, sheet: Worksheet, fed: list[Reduction]) -> Iterator[Line]:
    """Give the factor that leaves nothing intolerable, and the one that meets every limit if that is greater."""
    before = None
    for words, own in (
        ("to be tolerable", [one for one in fed if one["verdict"] == "tolerable"]),
        ("to meet every limit", fed),
    ):
        if own and (most := max(own, key=lambda one: one["factor"] or math.inf)) is not before:
            now, limit = number(most["value"], limits=[most["limit"]]), number(most["limit"], limits=[most["value"]])
            said = sentences(
                f"Set by {_limited(analysis, most)}: {now} against a limit of {limit}.", _by_itself(sheet, own)
            )
            yield Line(f"Further reduction {words}", _factor(most["factor"]), said)
            before = most


def _by_itself(sheet: Worksheet, reductions: list[Reduction]) -> str:
    if not all(len(one.get("alone", ())) for one in reductions) or all(len(one["alone"]) < 2 for one in reductions):
        return ""
    factors = [own["factor"] for one in reductions for own in one["alone"] if own["start"] == sheet["start"]]
    if None in factors:
        return "Reducing this one alone is not enough."
    return f"Reducing this one alone takes {_factor(max(filter(None, factors)))}."


def _factor(factor: float | None) -> str:
    """Write a factor, rounded up so that it is still enough.

    >>> [_factor(one) for one in (1.0274, 12.5, 102.7, 10.000000000001, None)]
    ['1.03-fold', '12.5-fold', '103-fold', '10-fold', 'none is enough']
    """
    if factor is None:
        return _NO_FACTOR
    enough = rounded_to(float(f"{factor:.10g}"), 3, ROUND_CEILING)
    return f"{f'{enough:,g}' if enough < 1e6 else number(enough)}-fold"


def _limited(analysis: Analysis, reduction: Reduction) -> str:
    criterion = analysis.loss_criteria.get(reduction["of"])
    if not criterion:
        return f"“{clipped(analysis.name_of(reduction['of']), _LONGEST_NAME)}”"
    unit = clipped(criterion.total.name, _LONGEST_NAME)
    if criterion.is_curve:
        return f"the curve of {unit} at {amount(reduction['loss'])}"
    return f"the {unit}" if person_in(unit) else f"the total of {unit}"


def _unit_of(analysis: Analysis, reduction: Reduction) -> str:
    if criterion := analysis.loss_criteria.get(reduction["of"]):
        return (criterion.total.per if criterion.is_curve else criterion.total.unit) or ""
    return unit_of(analysis, reduction["of"]) or ""


def _needs(view: View, reductions: list[Reduction]) -> Listing[Reduction]:
    analysis = view.analysis

    def how(row: Reduction) -> str:
        which = _FIGURES[row["figure"]]
        unit, criterion = _unit_of(analysis, row), analysis.loss_criteria.get(row["of"])
        unit = unit_after_figure(unit, criterion.total.loss_unit) if criterion else unit
        return f"By its {which}, {clipped(unit, _LONGEST_NAME)}"

    def alone(row: Reduction) -> str:
        if "alone" not in row:
            return "Not worked out"
        enough = sorted((one for one in row["alone"] if one["factor"]), key=lambda one: one["factor"] or 0)
        said = [f"{clipped(analysis.name_of(one['start']), 40)}: {_factor(one['factor'])}" for one in enough]
        return "; ".join(said[:_MOST_ALONE] + ["…"] * (len(said) > _MOST_ALONE)) or "None is enough"

    fields: list[Field[Reduction]] = [
        Field("Limit on", lambda row: capitalised(_limited(analysis, row)), lambda row: [under(how(row))], share=3.4),
        Field("To be", lambda row: row["verdict"], label="To be", share=1.4),
        Number("Now", lambda row: row["value"], limits=lambda row: [row["limit"]], share=1.5),
        Number("Limit", lambda row: row["limit"], share=1.5),
        Number("All together", lambda row: _factor(row["factor"]) if row["factor"] else NOTHING, look="strong"),
        Field(
            "Or one alone",
            alone,
            label="Or one alone:",
            shown=any("alone" not in one or len(one["alone"]) > 1 for one in reductions),
            share=2.8,
        ),
        Field("", how, shown=view.is_terminal),
    ]
    rows = sorted(reductions, key=lambda one: (one["verdict"] != "tolerable", -(one["factor"] or math.inf)))
    note = "Limits that are met are not listed." + " No factor meets a limit of 0." * any(
        not one["factor"] for one in rows
    )
    return Listing(_NEEDS * (not view.is_page), fields, rows, note, most=_MOST_LIMITS, noun="limit")


@table(
    "layers",
    "start result kind id label negated role value unit not_independent",
    is_offered=lambda results: "layers" in results,
)
def layer_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for sheet in analysis.results["layers"]["worksheets"] if "layers" in analysis.results else ():
        about = {"start": sheet["start"], "result": sheet["result"]}
        frequency = about | {"unit": unit_of(analysis, sheet["result"])}
        start = analysis.element(sheet["initiator"])
        yield frequency | {"kind": "initiator", "id": start.id, "label": start.label, "value": sheet["frequency"]}
        for layer in sheet["layers"]:
            id = layer["id"]
            shared = _shared(analysis, sheet, layer)
            cells = {"id": id, "label": analysis.element(id).label, "role": role_of(analysis, id)}
            yield {
                **about,
                **cells,
                "kind": "layer",
                "negated": layer["negated"],
                "value": layer["chance"],
                "not_independent": shared,
            }
        yield frequency | {"kind": "product", "value": sheet["product"]}
        yield frequency | {"kind": "exact", "value": sheet["exact"]}


@table(
    "reductions",
    "start of verdict loss figure value limit unit factor factor_alone enough_alone",
    is_offered=lambda results: "layers" in results and results["layers"]["reductions"],
)
def reduction_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for sheet in analysis.results["layers"]["worksheets"] if "layers" in analysis.results else ():
        for one in _fed_by(analysis, sheet):
            alone = next((own for own in one.get("alone", ()) if own["start"] == sheet["start"]), None)
            cells = {"factor_alone": alone["factor"], "enough_alone": alone["factor"] is not None} if alone else {}
            yield {**one, **cells, "start": sheet["start"], "unit": _unit_of(analysis, one)}
