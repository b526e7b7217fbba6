"""Expected losses: each unit's total against its limits, and the outcomes that it adds up."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.notation import odds
from engine.results import TotalLoss, Value, expected_loss_of, figures_of
from engine.results.loss_shares import frequency_unit_of, loss_unit_of, outcome_shares
from engine.results.rounded import RoundedResult
from engine.results.rule import judged_figures
from engine.results.verdicts import gravity
from engine.study.losses import limits_on
from engine.study.parts import Element
from engine.study.schema import Outcome
from engine.study.units import PER_YEAR, frequency_factor
from presentation.analysis import AnalysedFile, Analysis
from presentation.blocks import Box, Field, Legend, Listing, Number, Paragraph, Part, Special
from presentation.charts import strips
from presentation.charts.chart import Strips
from presentation.charts.marks import is_fuzzy
from presentation.deciding import Lead, Which, usual_figure
from presentation.loss_verdicts import decided
from presentation.loss_words import as_typed, loss_in_words, person_in, unit_after_figure
from presentation.scales import Scale, scales_of
from presentation.sections import AnyEdition, View, section, table
from presentation.sections.loss_curves import criterion_on, curve_parts
from presentation.sections.loss_drivers import by_share, causes_in_words, leading_causes, left_out_in_words
from presentation.sections.outcomes import curve_charts
from presentation.spans import Text, name, phrase, spaced
from presentation.values import (
    BOUND_KEYS,
    VALUE_KEYS,
    VERDICT_KEYS,
    Valued,
    plain_values,
    ranges_card,
    ranges_chart,
    remarks,
    unit_of,
    value_cells,
    value_fields,
)
from presentation.words import (
    NOTHING,
    badge,
    capitalised,
    clipped,
    figure_of,
    in_export,
    is_bounded,
    left_out,
    percent,
    range_of,
    sentences,
    under,
)

_MOST_ROWS, _MOST_ON_PAGE, _MOST_IN_REPORT = 40, 12, 6
_LONGEST_UNIT = 60
_BY_OUTCOME = "Outcomes by expected loss"
_TOTAL = Element.model_construct(id="", label="Total")


@dataclass
class Total:
    """One total, with what every medium says of it. With limits, its figures are per year, as those are."""

    analysis: Analysis
    place: int

    def __post_init__(self) -> None:
        self.result: TotalLoss = self.analysis.results["expected_loss"][self.place]
        self.loss_unit = loss_unit_of(self.analysis.file, self.result)
        self.value: Value = self.result
        self.limits: dict[str, float] = {}
        self.verdict: str | None = None
        self.when = ""  # if the timeline gives the verdict
        which: Which = "fuzzy" if self.analysis.file.method.headline == "fuzzy" and is_fuzzy(self.result) else "point"
        peak = 0.0
        if criterion := criterion_on(self.analysis, self.place, is_curve=False):
            self.value = Scale(criterion.unit, criterion.to_yearly).of_value(self.result)
            self.limits = {name: limit for name, limit in criterion.limits_at(None) or () if limit is not None}
            if criterion.key in self.analysis.grounds and (found := decided(self.analysis, criterion.key)).reading:
                self.verdict, self.when, peak = found.ground.verdict, found.when, found.reading.value
                which = "peak" if found.when else found.reading.figure if is_fuzzy(self.result) else "point"
        self.lead = Lead(which, peak if which == "peak" else judged_figures(self.value)[which])
        self.unit = clipped(self.value["unit"], 2 * _LONGEST_UNIT)

    @property
    def title(self) -> str:
        return clipped(self.loss_unit if not self.loss_unit.islower() else capitalised(self.loss_unit), _LONGEST_UNIT)

    @property
    def row(self) -> Valued:
        return Valued(_TOTAL, self.value, self.verdict, lead=self.lead, thresholds=list(self.limits.values()))

    @property
    def headline(self) -> str:
        return figure_of(self.value, self.lead.value, self.limits.values())

    @property
    def headline_unit(self) -> str:
        """Its unit, less a long name that its title has said."""
        return unit_after_figure(self.unit, self.loss_unit)

    @property
    def about_headline(self) -> str:
        which = capitalised(self.lead.name) if is_fuzzy(self.value) or self.when else "From single values"
        per = frequency_unit_of(self.analysis.file, self.result)
        is_yearly = per and (self.limits or frequency_factor(per, PER_YEAR) == 1)
        chance = person_in(self.loss_unit) and is_yearly and self.lead.value < 0.1 and f"{odds(self.lead.value)} a year"
        return f"{which} {self.when}".strip() + (f" · {chance}" if chance else "")

    @property
    def facts(self) -> list[tuple[str, str]]:
        """Its other figures, and its limits."""
        value, limits, has_range = self.value, self.limits.values(), is_fuzzy(self.value)
        figures = {"point": ("Point", value["point"])} if has_range or self.when else {}
        figures |= {"fuzzy": ("Fuzzy value", value["fuzzy"]["value"])} if has_range else {}
        return [
            *(
                (title, figure_of(value, one, limits))
                for key, (title, one) in figures.items()
                if key != self.lead.which
            ),
            *[("Possible", range_of(value, limits))] * has_range,
            *((f"{verdict.capitalize()} up to", as_typed(limit)) for verdict, limit in self.limits.items()),
        ]

    @property
    def limits_in_words(self) -> str:
        return ", ".join(f"{verdict} up to {as_typed(limit)}" for verdict, limit in self.limits.items())

    @property
    def about_curve(self) -> str:
        criterion = criterion_on(self.analysis, self.place, is_curve=True)
        verdict = criterion and self.analysis.results["judged"].get(criterion.key)
        return f"Its curve is {verdict}" if verdict else ""

    @property
    def strip(self) -> Strips | None:
        return strips.ranges([(self.value, self.limits)]) if self.limits or is_fuzzy(self.value) else None

    @cached_property
    def shares(self) -> dict[str, float]:
        return outcome_shares(self.analysis.file, self.analysis.results, self.result)

    @property
    def drivers(self) -> list[tuple[str, list[tuple[str, list[Element]]]]]:
        """Its leading outcomes and causes, each under its heading."""
        found = (
            ("By outcome", self.shares),
            ("Would go if this never happened", leading_causes(self.analysis, self.result)),
        )
        return [(title, own) for title, shares in found if (own := by_share(self.analysis, shares))]

    @property
    def left_out(self) -> str:
        return left_out_in_words(self.analysis, self.result)

    @property
    def is_inexact(self) -> bool:
        return any(is_bounded(self.analysis.by_id[id]) for id in self.result["outcomes"])

    @cached_property
    def outcomes(self) -> list[Valued]:
        analysis, rows = self.analysis, []
        scales = scales_of(unit_of(analysis, id) for id in self.result["outcomes"])
        for id in self.result["outcomes"]:
            outcome, result = analysis.element(id), analysis.by_id[id]
            assert isinstance(outcome, Outcome)
            note = f"Loss: {loss_in_words(outcome.all_losses[self.loss_unit])}"
            value = expected_loss_of(result, self.loss_unit)
            row = Valued(outcome, value, note=note, of="loss", of_unit=self.loss_unit, is_inexact=is_bounded(result))
            scale = scales[result.get("unit")]._replace(unit=self.result["unit"])
            which = usual_figure(analysis.file, analysis.results, id)
            rows.append(row.among_others(scale, Lead(which, figures_of(value)[which])))
        return sorted(rows, key=lambda row: row.value["rank"])


@section("Expected loss", question="How bad?")
def losses(view: View) -> Iterator[Part]:
    totals = [Total(view.analysis, place) for place in range(len(view.results["expected_loss"]))]
    if totals and view.is_page:
        yield from _on_page(view, totals)
    elif totals and view.is_report:
        yield from _in_report(view, totals)
    else:
        for total in totals:
            yield from _in_terminal(view, total) if view.is_terminal else _charts(total)
            yield from curve_parts(view, total.place)


def _first(totals: list[Total], most: int) -> list[Total]:
    """Keep so many totals, in their order. Those with the worst verdicts stay."""

    def gravest(total: Total) -> int:
        own = (key for key, one in total.analysis.loss_criteria.items() if one.place == total.place)
        return max((gravity(total.analysis.results["judged"].get(key)) for key in own), default=-2)

    return sorted(sorted(totals, key=gravest, reverse=True)[:most], key=lambda total: total.place)


def _on_page(view: View, totals: list[Total]) -> Iterator[Part]:
    shown, fuzzy_first = _first(totals, _MOST_ON_PAGE), view.file.method.headline == "fuzzy"
    yield Box("small-multiples", "", [Special("studies/results/total.html", {"total": one}) for one in shown], "totals")
    if any(one.strip for one in shown):
        yield Legend(strips.ranges([(one.value, one.limits) for one in shown]))
    how = "A total is each outcome's value times its loss, added up. Shares are of its point."
    overlap = any(one.result.get("importance") for one in shown) and "Those of causes overlap, so they do not add up."
    yield Paragraph(sentences(how, overlap, in_export(len(totals) - len(shown))), "note")
    tables = [ranges_card(view, one.title, one.outcomes, fuzzy_first=fuzzy_first) for one in shown]
    yield Box("fold", _BY_OUTCOME, tables, "losses-by-outcome")
    if curves := [part for one in shown for part in curve_parts(view, one.place)]:
        yield from (Box("small-multiples", "", curves[::2], "loss-curves"), *curves[1::2])


def _in_report(view: View, totals: list[Total]) -> Iterator[Part]:
    yield Paragraph(
        sentences(
            "An outcome's expected loss is its value times its loss.",
            any(is_fuzzy(one.value) for one in totals)
            and "A total's fuzzy range can be narrower than the sum of its parts' ranges: no barrier is at its worst "
            "for one outcome and at its best for another.",
        )
    )
    yield _of_totals(view, _first(totals, _MOST_ROWS), len(totals))
    for total in _first(totals, _MOST_IN_REPORT):
        yield _of_outcomes(view, total)
        yield from curve_parts(view, total.place)
    if len(totals) > _MOST_IN_REPORT:
        yield Paragraph(f"The outcomes of only {_MOST_IN_REPORT} totals are listed; the workbook has all.", "note")


def _of_totals(view: View, totals: list[Total], count: int) -> Listing[Valued]:
    rows = [one.row for one in totals]
    of_row = {id(row): total for row, total in zip(rows, totals, strict=True)}

    def named(row: Valued) -> Text:
        total = of_row[id(row)]
        return phrase(total.unit, under(capitalised(total.limits_in_words)), under(total.about_curve), *remarks(row))

    fields: list[Field[Valued]] = [Field("Total", named, share=4), *value_fields(view, rows)]
    fields.append(Field("Verdict", lambda row: badge(row.verdict), shown=any(row.verdict for row in rows), share=1.4))
    note = sentences(
        any(row.verdict for row in rows) and "Where there is a verdict, the figure in bold decided it.",
        any(one.is_inexact for one in totals) and "Not exact: some outcomes are known only by their bounds.",
        left_out(count - len(totals), "total"),
    )
    return Listing("The total of each loss", fields, rows, note)


def _of_outcomes(view: View, total: Total) -> Listing[Valued]:
    rows = total.outcomes

    def named(row: Valued) -> Text:
        return phrase(name(row.element), row.converted and under(f"In {row.unit}"), *remarks(row))

    fields: list[Field[Valued]] = [
        Field("Outcome", named, share=4),
        *value_fields(view, rows),
        Number("Share", lambda row: percent(total.shares[row.element.id]) if total.shares else NOTHING, share=1.2),
    ]
    unless = " unless a row names another unit" * any(row.converted for row in rows)
    caption = f"Expected loss by outcome, in {clipped(total.result['unit'], _LONGEST_UNIT)}{unless}"
    note = sentences(total.left_out, causes_in_words(view.analysis, total.result))
    return Listing(caption, fields, rows, note, most=_MOST_ROWS, noun="outcome")


def _in_terminal(view: View, total: Total) -> Iterator[Part]:
    listing = plain_values(view, "Expected loss, by rank", [*total.outcomes, total.row])
    judged = total.verdict and f"The total is {total.verdict} by its {total.lead.name}."
    note = spaced(judged, total.left_out, causes_in_words(view.analysis, total.result))
    yield Listing(listing.caption, listing.fields, listing.rows, note)


def _charts(total: Total) -> Iterator[Part]:
    file = f"expected-loss-{total.place + 1}"
    yield from curve_charts(file, "The expected loss", total.value, total.limits, f"Expected loss, {total.unit}")
    yield ranges_chart(f"{file}-by-outcome", _BY_OUTCOME, total.outcomes, axis=f"Expected loss, {total.result['unit']}")


@table("expected-loss", f"id label kind rank {VALUE_KEYS} {BOUND_KEYS} {VERDICT_KEYS} verdict", takes=AnalysedFile)
def loss_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    """Yield each total and then its outcomes, which the rounded edition withholds. Limits are in the row's unit."""
    criteria = {one.place: one for one in analysis.loss_criteria.values() if not one.is_curve}
    totals: Sequence[TotalLoss | RoundedResult] = analysis.results["expected_loss"]
    for place, total in enumerate(totals):
        exact = {id: not is_bounded(analysis.by_id[id]) for id in total["outcomes"]}
        cells = value_cells(total, is_exact=all(exact.values())) | {"kind": "total"}
        if criterion := criteria.get(place):
            cells |= {f"limit_{name}": limit for name, limit in next(limits_on(criterion.total)).limits}
            cells |= {f"verdict_{figure}": verdict for figure, verdict in total.get("verdict", {}).items()}
            cells["verdict"] = analysis.results["judged"].get(criterion.key)
        yield cells
        if isinstance(analysis, Analysis):
            unit = loss_unit_of(analysis.file, analysis.results["expected_loss"][place])
            own = {id: expected_loss_of(analysis.by_id[id], unit) for id in exact}
            for id in sorted(own, key=lambda id: own[id]["rank"]):
                about = {"id": id, "label": analysis.element(id).label, "kind": "outcome"}
                yield value_cells(own[id], is_exact=exact[id]) | about
