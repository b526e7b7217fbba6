"""Groups of events that can fail together, and how each one's value is shared among its parts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from engine.results import CausePartResult
from engine.study.common_causes import CausePart
from engine.study.problems import shown
from engine.study.schema import CAUSE_MODELS, CommonCause
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Listing, Named, Number, Paragraph, Part
from presentation.sections import View, section, table
from presentation.spans import Link, Span, Text, name, phrase
from presentation.values import VALUE_KEYS, Valued, value_cells, value_fields
from presentation.words import first_few, joined, under

_MOST_GROUPS, _MOST_MEMBERS = 30, 8


class Model(NamedTuple):
    name: str
    meaning: str
    formula: str


MODELS = {
    "beta": Model(
        CAUSE_MODELS["beta"],
        "β is the share of a member's failures in which every member fails.",
        "x(1) = 1 − β, and x(m) = β",
    ),
    "mgl": Model(
        CAUSE_MODELS["mgl"],
        "f(k) is the chance that a cause which fails k − 1 or more members fails k or more. f(m + 1) is 0.",
        "x(k) = f(2) × … × f(k) × (1 − f(k + 1)) / C(m − 1, k − 1)",
    ),
    "alpha": Model(
        CAUSE_MODELS["alpha"],
        "α(k) is the share of the group's failure events in which exactly k members fail.",
        "x(k) = k × α(k) / (C(m − 1, k − 1) × Σ i × α(i))",
    ),
}


def parts_of_group(analysis: Analysis, cause: CommonCause) -> dict[str, CausePartResult]:
    return analysis.results["common_causes"][cause.id]["parts"]


def parts_by_size(analysis: Analysis, cause: CommonCause) -> dict[int, list[str]]:
    """Sort a group's parts by how many members they fail. Those of one size have one value."""
    by_size = defaultdict(list)
    for id, part in parts_of_group(analysis, cause).items():
        by_size[len(part["members"])].append(id)
    return dict(by_size)


def member_point(analysis: Analysis, cause: CommonCause) -> float:
    """Give Q, the value that each member has."""
    return analysis.by_id[cause.members[0]]["point"]


def factors_in_words(cause: CommonCause) -> list[str]:
    if cause.model == "beta":
        return [f"β = {cause.factors[0]:.12g}"]
    letter, first = ("f", 2) if cause.model == "mgl" else ("α", 1)
    return [f"{letter}({size}) = {factor:.12g}" for size, factor in enumerate(cause.factors, first)]


@section("Common causes", question="", only=("page", "report", "terminal"))
def common_causes(view: View) -> Iterator[Part]:
    causes = view.file.common_causes
    if view.is_terminal:
        yield from (_sizes(view, cause) for cause in causes)
    elif causes and view.is_page:
        opening = phrase(
            "The members of a group can fail together. Each way in which they fail, alone or together, is a ",
            Span("part", "emphasis"),
            ", and the rankings and cut sets name parts in place of members.",
        )
        yield Box("card", "Common causes", [Paragraph(opening), _groups(view)], "common-causes")
    elif causes:
        yield Paragraph(
            "The m members of a group have the same value Q. It is shared among independent parts, one for each set of "
            "members that can fail together. A part that fails k members has the value Q × x(k). Cut sets and "
            "importance name these parts."
        )
        for model in dict.fromkeys(MODELS[cause.model] for cause in causes[:_MOST_GROUPS]):
            yield from (Paragraph(f"{model.name}: {model.meaning}"), Paragraph(model.formula, "formula"))
        yield _groups(view)


def _groups(view: View) -> Listing[CommonCause]:
    analysis = view.analysis

    def beside(cause: CommonCause) -> list[Span | None]:
        return [under(MODELS[cause.model].name if view.is_page else cause.source and f"Source: {cause.source}")]

    def members(cause: CommonCause) -> Text:
        if view.is_page:
            return first_few([name(analysis.element(id)) for id in cause.members], _MOST_MEMBERS)
        return joined(map(analysis.name_of, cause.members), _MOST_MEMBERS)

    def model(cause: CommonCause) -> str:
        return f"{MODELS[cause.model].name}: {joined(factors_in_words(cause))}"

    def all_together(cause: CommonCause) -> float:
        return parts_of_group(analysis, cause)[CausePart(cause.id, cause.members, 0).name]["point"]

    fields: list[Field[CommonCause]] = [
        Named(
            "Group", lambda cause: cause, beside, share=2.2, link=lambda cause: Link("", "event", {"group": cause.id})
        ),
        Field("Members", members, share=3),
        Field("Model", model, shown=view.is_report, share=2.2),
        Number(view.pick("Q", page="Each member, Q"), lambda cause: member_point(analysis, cause)),
        Number("All together", all_together, share=1.4),
    ]
    caption = view.say(report="The common-cause groups")
    note = view.say(report="“All together” is the part that fails every member.")
    return Listing(caption, fields, view.file.common_causes, note, most=_MOST_GROUPS, noun="group")


def _sizes(view: View, cause: CommonCause) -> Listing[Valued]:
    """List one part of each size, for the terminal."""
    parts, by_size = parts_of_group(view.analysis, cause), parts_by_size(view.analysis, cause)
    sizes = {ids[0]: size for size, ids in by_size.items()}
    rows = [Valued(view.analysis.element(id), parts[id]) for id in sizes]
    fields: list[Field[Valued]] = [
        Field("Members that fail", lambda row: sizes[row.element.id]),
        Field("Parts", lambda row: len(by_size[sizes[row.element.id]])),
        Field("Such as", lambda row: shown(row.element.id)),
        Number("Share", lambda row: parts[row.element.id]["share"]),
        *value_fields(view, rows),
    ]
    return Listing(f"Common-cause group {shown(cause.name)}, by the {cause.model} model", fields, rows)


@table(
    "common-causes",
    f"id label group model members order q share {VALUE_KEYS}",
    is_offered=lambda results: results.get("common_causes"),
)
def part_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for cause in analysis.file.common_causes:
        group = {"group": cause.id, "model": cause.model, "q": member_point(analysis, cause)}
        for id, part in parts_of_group(analysis, cause).items():
            own = {"members": " ".join(part["members"]), "order": len(part["members"]), "share": part["share"]}
            yield {"id": id, "label": analysis.element(id).label, **group, **own, **value_cells(part)}
