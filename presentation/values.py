"""Which results lead, and how a list of values is shown: as a table, as a chart of ranges, and in a CSV file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from engine.notation import figure, rounded_outwards
from engine.results import Value
from engine.results.rounded import RoundedResult
from engine.results.verdicts import limits_of
from engine.study.parts import Element
from presentation.analysis import Analysis, is_off_the_matrix
from presentation.blocks import Box, Cell, Field, Legend, Listing, Named, Number, Part, Rank
from presentation.charts import strips
from presentation.charts.chart import Chart, Row, Strips
from presentation.charts.marks import is_fuzzy
from presentation.deciding import Lead, converted, lead, usual_figure
from presentation.gaps import counted_in
from presentation.scales import Scale, scales_of
from presentation.sections import AnyEdition, View
from presentation.spans import Link, Piece, Span, Text, phrase, spaced, trace
from presentation.words import (
    CANDIDATE,
    NOT_EXACT,
    OFF_THE_MATRIX,
    SPLIT_PANEL,
    badge,
    figure_of,
    fuzzy_value_of,
    is_bounded,
    number,
    outwards,
    point_of,
    range_of,
    support_of,
    under,
    with_unit,
)

VALUE_KEYS = "point fuzzy support_low core_low core_high support_high exact unit"
VERDICT_KEYS = "limit_acceptable limit_tolerable verdict_point verdict_fuzzy verdict_worst"
JUDGED_KEYS = "verdict decided_by"
BOUND_KEYS = "point_exact point_low point_high"
_MOST_RANGES = 100


def focus_ids(analysis: Analysis) -> list[str]:
    """List the results in focus, without any inner gate that the analysis was told to skip."""
    return [name for name in analysis.file.focus_ids if name in analysis.by_id]


def leading_ids(analysis: Analysis) -> list[str]:
    """List the results that a reader looks for: the focus, the top events and outcomes, and whatever has limits."""
    limited = (name for name, _ in analysis.file.all_limits)
    names = dict.fromkeys([*analysis.file.focus_ids, *analysis.headline_kinds, *limited])
    return [name for name in names if name in analysis.by_id]


def leads_with_fuzzy(analysis: Analysis, name: str) -> bool:
    return usual_figure(analysis.file, analysis.results, name) == "fuzzy"


def leading_figure(analysis: Analysis, name: str) -> float:
    result = analysis.by_id[name]
    return result["fuzzy"]["value"] if leads_with_fuzzy(analysis, name) else result["point"]


def greatest_first(analysis: Analysis, members: Iterable[Element]) -> list[str]:
    return ids_greatest_first(analysis, (member.id for member in members if member.id in analysis.by_id))


def ids_greatest_first(analysis: Analysis, ids: Iterable[str]) -> list[str]:
    units = {id: unit_of(analysis, id) for id in ids}
    scales = scales_of(units.values())
    return sorted(units, key=lambda id: leading_figure(analysis, id) * scales[units[id]].factor, reverse=True)


def value_of(analysis: Analysis, key: str) -> Value:
    """Find the value of a result, or the total that the verdict on a loss is about."""
    criterion = analysis.loss_criteria.get(key)
    return analysis.results["expected_loss"][criterion.place] if criterion else analysis.by_id[key]


def unit_of(analysis: Analysis, name: str) -> str | None:
    return analysis.by_id[name].get("unit") if name in analysis.by_id else None


def is_split(analysis: Analysis, name: str) -> bool:
    events = analysis.results["events"]
    return name in events and events[name].get("split", False)


def drivers_link(name: str) -> Link:
    return Link("drivers", query={"result": name})


class Valued(NamedTuple):
    """A row of a list of values."""

    element: Element
    value: Value
    verdict: str | None = None
    note: str = ""
    of: str = ""  # which of the element's figures it is, if not its own value
    is_inexact: bool = False  # whether it rests on another result's upper bound
    lead: Lead | None = None  # the figure that decided the verdict
    thresholds: Sequence[float] = ()
    scale: Scale | None = None  # in which it is drawn, if its list has several units
    converted: str = ""  # its leading figure on that scale, if that is another figure
    converted_name: str = ""
    of_unit: str = ""  # which of an outcome's losses it is

    @property
    def unit(self) -> str | None:
        return self.value.get("unit")

    def among_others(self, scale: Scale, leading: Lead) -> "Valued":
        """Put the row on its list's scale."""
        converted = with_unit(figure_of(self.value, leading.value * scale.factor), scale.unit)
        return self._replace(scale=scale, converted=converted * (scale.factor != 1), converted_name=leading.name)

    def working(self, anchor: str = "") -> Link:
        which = {"of": self.of, "unit": self.of_unit}
        return trace(anchor, id=self.element.id, **{key: value for key, value in which.items() if value})


def valued(analysis: Analysis, names: Iterable[str]) -> list[Valued]:
    rows = [_valued(analysis, name) for name in names if name in analysis.by_id]
    if len(scales := scales_of(row.unit for row in rows)) == 1:
        return rows
    return [row.among_others(scales[row.unit], lead(analysis, row.element.id)) for row in rows]


def _valued(analysis: Analysis, name: str) -> Valued:
    element, result = analysis.element(name), analysis.by_id[name]
    if name in analysis.file.candidates:
        return Valued(element, result, note=CANDIDATE)
    if not (verdict := analysis.results["judged"].get(name)):
        return Valued(element, result, note=OFF_THE_MATRIX * is_off_the_matrix(analysis, name))
    own = lead(analysis, name)
    note = (other := converted(analysis, name, own.value)) and f"On the matrix: {other}"
    return Valued(element, result, verdict, note, lead=own, thresholds=analysis.thresholds(name))


def remarks(row: Valued) -> Iterator[Piece]:
    """Give a row's small print. A verdict that only the timeline gives has its figure here, as no column has it."""
    if row.lead and row.lead.which == "peak":
        yield under(f"Over time it reaches {number(row.lead.value, limits=row.thresholds)}")
    if row.converted and not row.note.endswith(row.converted):
        yield under(f"Its {row.converted_name} is {row.converted}")
    yield under(row.note)


def value_fields(view: View, rows: Sequence[Valued], *, fuzzy_first: bool = False) -> list[Field[Valued]]:
    """Make the columns of the point and the fuzzy figures. Only the terminal has those that would all be empty."""
    if view.is_terminal:
        titles = enumerate(("Point", "Fuzzy", "Least", "Greatest"))
        return [
            *(Number(title, partial(_plain_figure, place), limits=_thresholds) for place, title in titles),
            Field("", _remark),
        ]
    has_ranges = any(is_fuzzy(row.value) for row in rows)
    if view.is_page:
        usual = "fuzzy" if fuzzy_first else "point"

        def look(which: str, row: Valued) -> str:
            return "strong" * (which == (row.lead.which if row.lead else usual))

        return [
            Number(
                "Point",
                _point,
                link=Valued.working,
                look=lambda row: look("point", row) + " bounds" * is_bounded(row.value),
                limits=_thresholds,
            ),
            Number(
                "Fuzzy value",
                _fuzzy,
                shown=has_ranges,
                link=lambda row: row.working("fuzzy"),
                look=partial(look, "fuzzy"),
                label="Fuzzy",
                limits=_thresholds,
            ),
            Number("Possible", _possible, shown=has_ranges, look="quiet"),
        ]
    share = 2.7 if not has_ranges and any(is_bounded(row.value) for row in rows) else 1.3

    def marked(which: str, write: Callable[[Value, Sequence[float]], str], row: Valued) -> Text:
        return _marked(row, which, write(row.value, row.thresholds))

    return [
        Number("Point" if has_ranges else "Value", partial(marked, "point", point_of), share=share),
        Number("Fuzzy value", partial(marked, "fuzzy", fuzzy_value_of), shown=has_ranges),
        Number("Fuzzy range", partial(marked, "worst", range_of), shown=has_ranges, share=2.7),
    ]


def _thresholds(row: Valued) -> Sequence[float]:
    return row.thresholds


def _marked(row: Valued, which: str, text: str) -> Text:
    """Set a figure in bold if it decided the row's verdict. Of a range, that is its top."""
    if not row.lead or row.lead.which != which:
        return text
    low, to, high = text.rpartition(" to ") if which == "worst" else ("", "", text)
    return phrase(low + to, Span(high, "strong"))


def _plain_figure(place: int, row: Valued) -> float:
    value, fuzzy = row.value, row.value["fuzzy"]
    if not is_bounded(value):
        return (value["point"], fuzzy["value"], *fuzzy["support"])[place]
    uppers = (rounded_outwards([0.0, upper])[1] for upper in (value["point"], fuzzy["value"]))
    return (*uppers, *rounded_outwards(fuzzy["support"]))[place]


def _remark(row: Valued) -> str:
    inexact = "(upper bounds, not exact)" if is_bounded(row.value) else "(bounds not exact)"
    notes = [
        row.unit,
        row.converted and f"({row.converted})",
        "" if row.value["fuzzy"]["exact"] else inexact,
        "(split panel)" * bool(row.value.get("split")),
        "(candidate)" * (row.note == CANDIDATE),
    ]
    return " ".join(filter(None, notes))


def _point(row: Valued) -> Cell:
    if is_bounded(row.value):
        return "between\u00a0{}\nand\u00a0{}".format(*outwards(row.value["point_bounds"]))
    return row.value["point"]


def _fuzzy(row: Valued) -> Cell:
    if is_bounded(row.value):
        return fuzzy_value_of(row.value, row.thresholds) if row.lead and row.lead.which == "fuzzy" else ""
    return row.value["fuzzy"]["value"] if is_fuzzy(row.value) else ""


def _possible(row: Valued) -> Cell:
    is_outer = is_bounded(row.value) or not row.value["fuzzy"]["exact"]
    ends = _marked(row, "worst", support_of(row.value, row.thresholds))
    return phrase(ends, is_outer and under("outer bounds")) if is_fuzzy(row.value) else ""


def plain_values(view: View, title: str, rows: Sequence[Valued]) -> Listing[Valued]:
    """List values in full, for the terminal."""
    return Listing(title, [Named("", lambda row: row.element), *value_fields(view, rows)], rows)


def ranges_card(view: View, title: str, rows: Sequence[Valued], *, fuzzy_first: bool, has_sum: bool = False) -> Box:
    """Show values on the page, each beside its range. With `has_sum`, the first is the sum of the others."""
    shown = rows[:_MOST_RANGES]
    drawing, units = _strips(shown), {row.unit for row in shown}
    is_ranked = any("rank" in row.value for row in shown)

    def beside(row: Valued) -> Iterator[Piece]:
        yield Span(f"· {row.unit}", "muted") if row.unit and len(units) > 1 else None
        yield badge(row.verdict)
        yield (is_bounded(row.value) or row.is_inexact) and NOT_EXACT
        yield SPLIT_PANEL if row.value.get("split") else None
        yield has_sum and row is shown[0] and under("All threats together")
        yield from remarks(row)

    def link(row: Valued) -> Link | None:
        return drivers_link(row.element.id) if row.element.id in view.analysis.headline_kinds else None

    fields: list[Field[Valued]] = [
        Rank("Rank", lambda row: row.value.get("rank"), shown=is_ranked),
        Named("By rank" if is_ranked else "Name", lambda row: row.element, beside, link=link),
        *value_fields(view, shown, fuzzy_first=fuzzy_first),
    ]
    table = Listing("", fields, rows, most=_MOST_RANGES, strips=drawing, look="ranges summed" if has_sum else "ranges")
    # A key to the point alone would tell nothing.
    parts: list[Part] = [Legend(drawing), table] if len(drawing.legend) > 1 else [table]
    drawn = next((f"drawn {counted_in(row.scale.unit)}" for row in shown if row.scale and row.converted), "")
    unit = (shown[0].unit or "probability") if len(units) == 1 else drawn
    return Box("card", spaced(title, unit and Span(unit, "muted")), parts)


def ranges_chart(name: str, caption: str, rows: Sequence[Valued], *, axis: str = "", has_sum: bool = False) -> Chart:
    """Draw values as a figure, each beside its range. `axis` is its title, if not that of their unit."""
    shown, lines = rows[:_MOST_RANGES], []
    heads = ["Point", "Fuzzy value"] if any(is_fuzzy(row.value) for row in shown) else ["Point"]
    says_unit = len({row.unit for row in shown}) > 1
    for row in shown:
        value = row.value
        point, fuzzy = (figure(one, limits=row.thresholds) for one in (value["point"], value["fuzzy"]["value"]))
        cells = [point, fuzzy if is_fuzzy(value) else ""]
        if is_bounded(value):
            cells = [f"≤ {outwards(value['point_bounds'])[1]}", ""]
        notes = [
            "all threats together" if has_sum and row is shown[0] else "",
            row.verdict and row.verdict + " over time" * bool(row.lead and row.lead.which == "peak"),
            "not exact" if is_bounded(value) or row.is_inexact else "",
            "the panel is split" if value.get("split") else "",
            "candidate" if row.note == CANDIDATE else "",
        ]
        unit = f"{row.unit}; drawn as {row.converted}" if row.converted else row.unit
        note = " · ".join(filter(None, [", ".join(filter(None, notes)).capitalize(), unit if says_unit else ""]))
        lines.append(Row(row.element, cells[: len(heads)], note))
    return Chart(name, f"{caption}.", _strips(shown, axis), heads, lines, len(rows) - len(shown))


def bar_chart(
    name: str,
    caption: str,
    axis: str,
    head: str,
    bars: Sequence[tuple[Element | str, float | None, str]],
    hidden: int = 0,
) -> Chart:
    """Draw a bar for each subject and its value, with that value in words under `head`."""
    rows = [Row(subject, [words]) for subject, _, words in bars]
    return Chart(name, caption, strips.bars([value for _, value, _ in bars], axis), [head], rows, hidden)


def _strips(rows: Sequence[Valued], axis: str = "") -> Strips:
    return strips.ranges([_drawn(row) for row in rows], axis)


def _drawn(row: Valued) -> tuple[Value, dict[str, float]]:
    """Give a row's value and its limits, on its list's scale."""
    limits = {} if row.of else limits_of(row.element)
    if not row.scale:
        return row.value, limits
    return row.scale.of_value(row.value), row.scale.of_limits(limits)


def value_cells(result: Value | RoundedResult, *, is_exact: bool = True) -> dict[str, object]:
    """Give a value's cells under `VALUE_KEYS` and `BOUND_KEYS`. What the rounded edition withholds is left empty."""
    fuzzy, ends = result.get("fuzzy") or {}, result.get("point_bounds") or result.get("point_within")
    cells = {
        "point": result.get("point"),
        "fuzzy": fuzzy.get("value"),
        "exact": fuzzy.get("exact"),
        "unit": result.get("unit"),
        "rank": result.get("rank"),
        "point_exact": is_exact and not ends,
    }
    if isinstance(support := fuzzy.get("support"), list) and isinstance(core := fuzzy.get("core"), list):
        (cells["support_low"], cells["support_high"]), (cells["core_low"], cells["core_high"]) = support, core
    if isinstance(ends, list):
        cells["point_low"], cells["point_high"] = ends
    return cells


def element_cells(analysis: AnyEdition, element: Element) -> dict[str, object]:
    """Give an element's id and label, its value's cells, and those under `VERDICT_KEYS` and `JUDGED_KEYS`."""
    result = analysis.by_id[element.id]
    cells = value_cells(result)
    cells["id"], cells["label"] = element.id, element.label
    if "verdict" in result:
        cells |= {f"limit_{name}": limit for name, limit in limits_of(element).items()}
        cells |= {f"verdict_{figure}": verdict for figure, verdict in result["verdict"].items()}
    if ground := analysis.grounds.get(element.id):
        cells["verdict"], cells["decided_by"] = ground.verdict, " ".join(ground.figures) or "timeline"
    return cells
