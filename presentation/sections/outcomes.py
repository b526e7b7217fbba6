"""How likely each result is: on a card for those in focus, and in lists for the others and for the events."""

import math
from collections.abc import Iterator, Mapping

from engine.notation import rounded_outwards
from engine.results import Value
from engine.results.verdicts import limits_of
from engine.study.parts import Element
from engine.study.problems import shown
from engine.study.schema import EventTree, Group
from presentation.analysis import AnalysedFile, Analysis, is_off_the_matrix
from presentation.blocks import Box, ChartsLeftOut, Field, Listing, Named, Number, Paragraph, Part, Rank, Special
from presentation.charts import plots
from presentation.charts.chart import Chart, Plot
from presentation.charts.marks import is_fuzzy, is_interval
from presentation.deciding import EqualWeights, Lead, converted, lead, time_of_peak, with_equal_weights
from presentation.sections import AnyEdition, View, section, table
from presentation.sections.panel_span import span_sentence
from presentation.spans import Piece
from presentation.values import (
    BOUND_KEYS,
    JUDGED_KEYS,
    VALUE_KEYS,
    VERDICT_KEYS,
    Valued,
    element_cells,
    focus_ids,
    greatest_first,
    leads_with_fuzzy,
    plain_values,
    ranges_card,
    ranges_chart,
    remarks,
    value_fields,
    valued,
)
from presentation.words import (
    OFF_THE_MATRIX,
    badge,
    clipped,
    is_bounded,
    joined,
    left_out,
    number,
    outwards,
    sentences,
    titled,
    under,
    upwards,
)

_MOST_CARDS, _MOST_CUTS, _MOST_RANGE_CHARTS = 4, 21, 20
_MOST_ROWS, _MOST_TREES = 60, 10
_MOST_PLAIN_EVENTS = 30


class Card(Value):
    """A value with what `card.html` shows of it. The pages of an event and of a figure's working have one too."""

    id: str
    element: Element
    is_fuzzy: bool
    is_interval: bool
    lead: Lead
    thresholds: list[float]
    bounds: dict[str, list[str]]
    curve: Plot | None
    cuts: list[list[float]]
    gap: str  # the ratio of the point and the fuzzy value, where it is worth explaining
    is_drivable: bool
    judged: str | None
    why_unjudged: str
    is_by_matrix: bool
    at_most: str  # the leading figure, rounded up for where it is a bound
    peak_time: str
    converted: str  # the leading figure in the unit of the risk matrix
    span: str
    equal: EqualWeights | None


def card(analysis: Analysis, name: str) -> Card:
    result, element = analysis.by_id[name], analysis.element(name)
    made = card_of(name, element, result, fuzzy_first=leads_with_fuzzy(analysis, name))
    made["is_drivable"], made["equal"] = name in analysis.headline_kinds, with_equal_weights(analysis, name)
    made["thresholds"] = analysis.thresholds(name)
    return made


def _judged_card(analysis: Analysis, name: str) -> Card:
    """Make the dashboard's card, which has the verdict and leads with the figure that decided it."""
    made = card(analysis, name)
    made["span"] = span_sentence(analysis, name)
    made["why_unjudged"] = OFF_THE_MATRIX * is_off_the_matrix(analysis, name)
    if ground := analysis.grounds.get(name):
        made["judged"], made["is_by_matrix"], made["lead"] = ground.verdict, ground.is_by_matrix, lead(analysis, name)
        made["converted"] = converted(analysis, name, made["lead"].value)
        made["at_most"] = upwards(made["lead"].value, made["thresholds"])
        made["peak_time"] = time_of_peak(analysis, name) if ground.is_over_time else ""
    return made


def card_of(id: str, element: Element, value: Value, *, fuzzy_first: bool) -> Card:
    fuzzy, cuts = value["fuzzy"], value["fuzzy"]["cuts"]
    least, greatest = sorted([value["point"], fuzzy["value"]])
    ends = {"point": value["point_bounds"], "support": fuzzy["support"]} if is_bounded(value) else {}
    return {
        **value,
        "id": id,
        "unit": value.get("unit", ""),
        "element": element,
        "is_fuzzy": is_fuzzy(value),
        "is_interval": is_interval(value),
        "lead": Lead("fuzzy", fuzzy["value"]) if fuzzy_first else Lead("point", value["point"]),
        "thresholds": [],
        "bounds": {key: outwards(pair) for key, pair in ends.items()},
        "curve": plots.membership_curve(value, limits_of(element)) if is_fuzzy(value) else None,
        "cuts": [*cuts[: -1 : math.ceil(len(cuts) / _MOST_CUTS)], cuts[-1]],
        "gap": f"{float(f'{greatest / least:.2g}'):,g}" if least > 0 and greatest / least >= 1.5 else "",
        "is_drivable": False,
        "judged": None,
        "why_unjudged": "",
        "at_most": "",
        "is_by_matrix": False,
        "peak_time": "",
        "converted": "",
        "span": "",
        "equal": None,
    }


def curve_charts(name: str, subject: str, value: Value, limits: Mapping[str, float], axis: str = "") -> Iterator[Chart]:
    """Draw how possible each value of a result is, if it is fuzzy."""
    if is_fuzzy(value):
        what = "an interval, in which no value is favoured" if is_interval(value) else "how possible each value is"
        outer = "" if value["fuzzy"]["exact"] and not is_bounded(value) else " The curve is an outer bound."
        yield Chart(name, f"{subject}: {what}.{outer}", plots.membership_curve(value, limits, axis))


@section("Results", question="How likely?", only=("page", "report", "charts"))
def focus(view: View) -> Iterator[Part]:
    rows = valued(view.analysis, focus_ids(view.analysis)[:_MOST_CARDS])
    if view.is_page:
        cards = enumerate((_judged_card(view.analysis, row.element.id) for row in rows), 1)
        yield Box("columns", "", [Special("studies/results/card.html", {"card": one, "place": n}) for n, one in cards])
    elif view.medium == "charts" or view.analysis.headline_kinds:
        for element, value, *_ in rows:
            yield from curve_charts(f"curve-{element.id}", element.name, value, limits_of(element))


@section("Results", question="How likely?", only=("page", "report", "charts"))
def ranges(view: View) -> Iterator[Part]:
    analysis, file = view.analysis, view.file
    lists = [(f"Threats: {tree.name}", _threats(analysis, tree), True) for tree in file.event_trees if tree.threats]
    inner = [gate for gate in file.gates if gate.limits and gate.id not in analysis.headline_kinds]
    on_cards = set(focus_ids(analysis)[:_MOST_CARDS])
    kinds = {"Top events": file.top_gates, "Other gates with limits": inner, "Groups of outcomes": file.groups}
    for title, members in kinds.items():
        if set(names := greatest_first(analysis, members)) - on_cards:
            lists.append((title, names, False))
    lists += [(f"Outcomes: {tree.name}", _by_rank(analysis, tree), False) for tree in file.event_trees]
    for place, (title, names, has_sum) in enumerate(lists if view.is_page else lists[:_MOST_RANGE_CHARTS], 1):
        rows = valued(analysis, names)
        if view.is_page:
            yield ranges_card(view, title, rows, fuzzy_first=file.method.headline == "fuzzy", has_sum=has_sum)
        else:
            yield ranges_chart(f"ranges-{place}-{title}", title, rows, has_sum=has_sum)
    yield ChartsLeftOut(_MOST_RANGE_CHARTS, len(lists), "lists of results")


def _threats(analysis: Analysis, tree: EventTree) -> list[str]:
    return [tree.id, *greatest_first(analysis, tree.threats)]


def _by_rank(analysis: Analysis, tree: EventTree) -> list[str]:
    return sorted((outcome.id for outcome in tree.outcomes), key=lambda name: analysis.by_id[name]["rank"])


@section("Results", only=("report", "terminal"))
def outcomes(view: View) -> Iterator[Part]:
    return _in_terminal(view) if view.is_terminal else _in_report(view)


def _in_report(view: View) -> Iterator[Part]:
    analysis, file = view.analysis, view.file
    wanted = (gate for gate in file.gates if gate.limits or gate.id in file.focus_ids)
    inner = [gate for gate in wanted if gate.id not in analysis.headline_kinds]
    for title, members in {
        "Top events": file.top_gates,
        "Groups of outcomes": file.groups,
        "Other gates": inner,
    }.items():
        yield _judged_values(view, title, greatest_first(analysis, members))
    for tree in file.event_trees[:_MOST_TREES]:
        if tree.threats:
            note = "The first row is the sum of the threats."
            yield _judged_values(view, f"Threats: {titled(tree)}", _threats(analysis, tree), note)
        yield _judged_values(view, f"Outcomes: {titled(tree)}", greatest_first(analysis, tree.outcomes))
    if hidden := left_out(len(file.event_trees) - _MOST_TREES, "event tree"):
        yield Paragraph(hidden, "note")


def _judged_values(view: View, title: str, names: list[str], note: str = "") -> Listing[Valued]:
    rows = valued(view.analysis, names)
    first = rows[:_MOST_ROWS]
    units = {clipped(row.unit or "probability", 40) for row in first}
    is_ranked, is_judged = all("rank" in row.value for row in first), any(row.verdict for row in first)

    def beside(row: Valued) -> Iterator[Piece]:
        yield isinstance(row.element, Group) and under(f"Any of {joined(row.element.outcomes, most=20)}")
        yield len(units) > 1 and under(row.unit or "probability")
        yield from remarks(row)

    fields: list[Field[Valued]] = [
        Rank("Rank", lambda row: row.value["rank"], shown=is_ranked, share=0.7),
        Named("Result", lambda row: row.element, beside, share=3.4),
        *value_fields(view, first),
        Field("Verdict", lambda row: badge(row.verdict), shown=is_judged, share=1.4),
    ]
    caption = f"{title}, {'as probabilities' if units == {'probability'} else min(units)}" if len(units) == 1 else title
    note = sentences(
        note, is_judged and any(is_fuzzy(row.value) for row in first) and "Verdicts go by the bold figures."
    )
    return Listing(caption, fields, rows, note, most=_MOST_ROWS, noun="result")


def _in_terminal(view: View) -> Iterator[Part]:
    analysis, file, results = view.analysis, view.file, view.results
    tops = [gate.id for gate in file.top_gates]
    lists = [
        ("Top events", [*tops, *results["event_trees"]]),
        ("Other gates in focus", [name for name in file.focus_ids if name in file.inner_gate_ids]),
        ("Groups", list(results["groups"])),
    ]
    for tree in file.event_trees:
        lists.append((f"Threats of {shown(tree.name)}", greatest_first(analysis, tree.threats)))
        lists.append((f"Outcomes of {shown(tree.name)}, by rank", _by_rank(analysis, tree)))
    yield from (plain_values(view, title, valued(analysis, names)) for title, names in lists)

    unlisted = file.inner_gate_ids - set(file.focus_ids)
    measured = results["gates"] | results["event_trees"] | results["outcomes"] | results["groups"] | results["threats"]
    bounded = [name for name, one in measured.items() if is_bounded(one) and name not in unlisted]
    fields: list[Field[Valued]] = [
        Named("", lambda row: row.element),
        Number("At least", lambda row: rounded_outwards(row.value["point_bounds"])[0]),
        Number("At most", lambda row: rounded_outwards(row.value["point_bounds"])[1]),
        Field("", lambda row: row.unit),
    ]
    yield Listing("Too large to solve exactly: the point lies between these bounds", fields, valued(analysis, bounded))


@section("Inputs", question="Can I trust it?")
def events(view: View) -> Iterator[Part]:
    rows = valued(view.analysis, view.results["events"] if view.is_terminal else (one.id for one in view.file.events))
    if view.is_terminal:
        yield plain_values(view, "Events", rows)
    elif view.is_page:
        listed = ranges_card(view, "Events", rows, fuzzy_first=False)
        # An imported tree has hundreds of single values, often all alike.
        if len(rows) > _MOST_PLAIN_EVENTS and not any(is_fuzzy(row.value) for row in rows):
            folded = Box("fold", "List them", listed.parts, "all-events")
            listed = Box("card", listed.title, [Paragraph(_summed_up(rows)), folded])
        yield listed
    elif "Fuzzy value" in (chart := ranges_chart("events", "The events' values", rows)).heads:
        yield chart


def _summed_up(rows: list[Valued]) -> str:
    least, greatest = (end(row.value["point"] for row in rows) for end in (min, max))
    span = f", each {number(least)}" if least == greatest else f", from {number(least)} to {number(greatest)}"
    return f"All {len(rows):,} events have single values{span if len({row.unit for row in rows}) == 1 else ''}."


@table(
    "outcomes", f"id label kind tree rank {VALUE_KEYS} {VERDICT_KEYS} {BOUND_KEYS} {JUDGED_KEYS}", takes=AnalysedFile
)
def outcome_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    for name, kind in analysis.headline_kinds.items():
        tree = analysis.file.tree_of.get(name)
        yield element_cells(analysis, analysis.element(name)) | {"kind": kind, "tree": tree and tree.id}


@table("gates", f"id label type {VALUE_KEYS} {VERDICT_KEYS} {BOUND_KEYS} {JUDGED_KEYS} candidate", takes=AnalysedFile)
def gate_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    for gate in analysis.file.gates:
        if gate.id in analysis.by_id:
            yield element_cells(analysis, gate) | {"type": gate.type, "candidate": gate.id in analysis.file.candidates}


@table("threats", f"id label tree initiator {VALUE_KEYS} {BOUND_KEYS}", takes=AnalysedFile)
def threat_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    for threat in analysis.file.threats:
        tree = analysis.file.tree_of[threat.id]
        yield element_cells(analysis, threat) | {"tree": tree.id, "initiator": threat.initiator}


_CORNERS = ("aggregate_a", "aggregate_b", "aggregate_c", "aggregate_d")


@table(
    "events",
    f"id label {VALUE_KEYS} score {' '.join(_CORNERS)} agreement belief plausibility conflict split candidate",
    takes=AnalysedFile,
)
def event_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    for name, result in analysis.results["events"].items():
        cells = {**result, **element_cells(analysis, analysis.element(name))}
        cells["candidate"] = name in analysis.file.candidates
        if isinstance(corners := cells.get("aggregate"), list):
            cells.update(zip(_CORNERS, corners, strict=True))
            # A run from before splits were looked for cannot say that there is none.
            cells.setdefault("split", False if "robustness" in analysis.results else None)
        yield cells
