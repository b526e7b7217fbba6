"""The accident sequences that lead to a bow-tie's top event, an outcome or a group: its cut sets, in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from engine.logic.formulas import inputs_first
from engine.notation import counted, plural
from engine.results import CutSet, CutSets
from engine.study.references import barriers_of, ids_used_by
from engine.study.schema import EventTree, Threat
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Listing, Number, Paragraph, Part, Subheading
from presentation.charts import strips
from presentation.sections import View, section, table
from presentation.sections.conditions import CONDITION, is_condition
from presentation.sections.cut_sets import (
    count_in_words,
    cut_set_member,
    ends_in_a_tie,
    likeliest_chart,
    member_ids,
    plain_members,
    rank_field,
)
from presentation.sections.drivers import DRIVERS, chosen_id, has_ways, main_ways
from presentation.spans import Link, Span, Text, phrase, spaced, trace
from presentation.values import unit_of
from presentation.words import clipped, fine_percent, is_bounded, number, sentences, with_unit

_MOST_ON_PAGE, _MOST_BRIEFLY = 10, 5
# A row must fit on a page.
_MOST_EVENTS, _LONGEST_NAME = 15, 100
_WHAT_IT_IS = "A sequence is a starting event, with just enough further events to lead to the result."


def threat_of(analysis: Analysis, sequence: CutSet) -> Threat | None:
    start = analysis.file.elements.get(sequence.get("start", ""))
    return start if isinstance(start, Threat) else None


class Wording:
    """Puts a result's sequences into words, each with its events in the order in which its tree meets them."""

    def __init__(self, analysis: Analysis, id: str) -> None:
        self._analysis, self._file = analysis, analysis.file
        self._result = analysis.element(id)
        self._places: dict[str, dict[str, int]] = {}

    def of(self, sequence: CutSet) -> list[Span]:
        threat, events = threat_of(self._analysis, sequence), self.events_of(sequence)
        rest = len(events) > _MOST_EVENTS and counted(len(events) - _MOST_EVENTS, "more event")
        members = spaced(*map(self._member, events[:_MOST_EVENTS]), rest, by=Span(" → ", "muted"))
        return phrase(
            threat is not None and phrase(Span(f"{clipped(threat.name, _LONGEST_NAME)}:", "strong"), " "),
            members or "No event is needed",
            len(events) == 1 and ", with no other event",
        )

    def events_of(self, sequence: CutSet) -> list[str]:
        start, parts = sequence.get("start", ""), self._analysis.parts
        if start not in self._places:
            order = inputs_first(self._steps(self._file.elements.get(start)), self._inputs)
            self._places[start] = {id: place for place, id in enumerate(order)}
        places = self._places[start]

        def place(id: str) -> int:
            # A gate's chance stands at its gate, and a common cause at the first of its members.
            own = parts[id].members if id in parts else [cut_set_member(self._analysis, id).id]
            return min(places.get(one, len(places)) for one in own)

        return sorted(sequence["events"], key=place)

    def _steps(self, start: object) -> list[str]:
        if isinstance(start, Threat | EventTree):
            first = ids_used_by(start)
        else:
            trees = map(self._file.tree_of.get, getattr(self._result, "outcomes", None) or [self._result.id])
            first = [tree.initiator for tree in trees if tree]
        return [*first, *barriers_of(self._file, self._result)]

    @cached_property
    def _inputs(self) -> dict[str, Sequence[str]]:
        return {gate.id: gate.uses for gate in self._file.gates}

    @cached_property
    def _uses_of_labels(self) -> Counter[str]:
        return Counter(event.name for event in self._file.events)

    def _member(self, id: str) -> list[Span]:
        member = cut_set_member(self._analysis, id)
        is_ambiguous = self._uses_of_labels[member.name] > 1
        return spaced(
            clipped(member.name, _LONGEST_NAME),
            is_ambiguous and Span(f"({id})", "muted"),
            is_condition(self._analysis, id) and CONDITION,
        )


@section(DRIVERS, question="", only=("page", "report", "terminal", "charts"))
def sequences(view: View) -> Iterator[Part]:
    analysis = view.analysis
    if view.is_page:
        if (id := chosen_id(view)) and has_ways(analysis, id) and not is_bounded(analysis.by_id[id]):
            unit = unit_of(analysis, id)
            title = spaced(f"What leads to {analysis.name_of(id)}", unit and Span(unit, "muted"))
            yield Box("card", title, _card(view, id), "sequences")
        return
    every = {id: found for id in main_ways(analysis) if (found := analysis.by_id[id].get("cut_sets"))}
    if view.is_report and any(found["listed"] for found in every.values()):
        yield from (Subheading("Accident sequences"), Paragraph(_WHAT_IT_IS))
    for id, found in every.items():
        yield from likeliest_chart(analysis, id, "sequence") if view.medium == "charts" else [_listing(view, id, found)]


def _card(view: View, id: str) -> Iterator[Part]:
    result = view.analysis.by_id[id]
    if "cut_sets" not in result:
        yield Paragraph("This run is from before accident sequences were worked out. The next run will have them.")
    elif (found := result["cut_sets"]) is None:
        see = Span("warnings", link=Link("warnings"))
        yield Paragraph(phrase("Its accident sequences pass the size limit. See the ", see, "."))
    elif not found["count"]:
        yield Paragraph("No sequence leads to it: its logic can never be true.")
    else:
        count = f"There {plural(found['count'], 'is', 'are')} {count_in_words(found['count'])}."
        yield from (Paragraph(f"{_WHAT_IT_IS} {count}"), _listing(view, id, found))


def _listing(view: View, id: str, found: CutSets) -> Listing[CutSet]:
    analysis, unit = view.analysis, unit_of(view.analysis, id)
    rows = found["listed"][: view.pick(_MOST_BRIEFLY, page=_MOST_ON_PAGE)]
    wording = Wording(analysis, id)

    def words(row: CutSet) -> Text:
        if not view.is_terminal:
            return wording.of(row)
        threat = f"{row['start']}: " if threat_of(analysis, row) else ""
        return threat + plain_members(analysis, wording.events_of(row))

    def share(row: CutSet) -> str | float | None:
        return _share(row, found) if view.is_terminal else fine_percent(_share(row, found))

    fields: list[Field[CutSet]] = [
        rank_field(view, id, rows, "sequence", "diagram"),
        Field(view.pick("Sequence", page="Sequence, by rank"), words, share=6),
        Number(
            view.pick(clipped(f"Frequency, {unit}", 40), page="Frequency") if unit else "Probability",
            lambda row: row["probability"],
            share=1.5,
            link=lambda _: trace(id=id, of="cut-sets"),
        ),
        Number("Share", share, share=1),
    ]
    if view.is_terminal:
        return Listing(f"Sequences of {id}: the first {len(rows)} of {count_in_words(found['count'])}", fields, rows)
    caption = view.say(report=f"The likeliest sequences that lead to {clipped(analysis.name_of(id), _LONGEST_NAME)}")
    bars = strips.bars([row["probability"] for row in rows]) if view.is_page else None
    return Listing(caption, fields, rows, _note(view, id, found, len(rows)), strips=bars)


def _share(sequence: CutSet, found: CutSets) -> float | None:
    return min(sequence["probability"] / found["sum"], 1) if found["sum"] else None


def _note(view: View, id: str, found: CutSets, shown: int) -> str:
    total, point = number(found["sum"]), number(view.analysis.by_id[id]["point"])
    exceeds = total != point and found["sum"] > view.analysis.by_id[id]["point"]
    listed = "all" if found["count"] == len(found["listed"]) else f"the first {len(found['listed']):,}"
    more = len(found["listed"]) > shown and f"{view.pick('The workbook', page='Export')} has {listed}."
    return sentences(
        f"Shares are of the sum of all sequences, {with_unit(total, unit_of(view.analysis, id))}.",
        exceeds and f"That is more than the result, {point}: sequences can overlap, and take no credit for what works.",
        found["count"] > shown and f"These are the first {shown} of {count_in_words(found['count'])}.",
        ends_in_a_tie(found, shown) and "Others tie with the last.",
        more,
        view.say(page="Follow a rank to see that sequence on the diagram."),
    )


@table(
    "sequences",
    "result rank start events order probability unit share",
    is_offered=lambda results: any(
        one.get("cut_sets") for kind in ("event_trees", "outcomes", "groups") for one in results[kind].values()
    ),
)
def sequence_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for id in analysis.headline_kinds:
        if has_ways(analysis, id) and (found := analysis.by_id[id].get("cut_sets")):
            for one in found["listed"]:
                cells = {"events": member_ids(one["events"]), "order": len(one["events"]), "share": _share(one, found)}
                yield {**one, **cells, "result": id, "unit": unit_of(analysis, id)}
