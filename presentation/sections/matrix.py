"""The risk matrix, with the outcomes in its cells."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from engine import notation
from engine.notation import counted, plural
from engine.results import Cell, Result
from engine.results.rule import JudgedFigure, judged_figures, worst
from engine.results.verdicts import figure_verdict, gravity, matrix_factor, placing_figure
from engine.study.criteria import Likelihood, RiskMatrix, Severity
from engine.study.schema import Outcome
from presentation.analysis import AnalysedFile, Analysis
from presentation.blocks import Box, Facts, Field, Listing, Named, Paragraph, Part, Rank, Special, Subheading
from presentation.charts.chart import Chart
from presentation.charts.matrix import Matrix
from presentation.deciding import converted, written
from presentation.sections import AnyEdition, View, section, table
from presentation.spans import Piece
from presentation.values import BOUND_KEYS, JUDGED_KEYS, drivers_link, element_cells
from presentation.words import LONGEST_CELL, NOT_EXACT, clipped, is_bounded, joined, sentences, under, verdict

_MOST_ROWS, _MOST_IN_A_CELL = 100, 6
_JUDGED: dict[JudgedFigure, str] = {"point": "Point", "fuzzy": "Fuzzy", "worst": "Greatest"}
_PLACING = {
    "worse": "its point or its fuzzy value falls, whichever is worse",
    "point": "its point falls",
    "fuzzy": "its fuzzy value falls",
    "worst": "the top of its range falls",
}


class Placed(NamedTuple):
    outcome: Outcome
    result: Result
    severity: Severity
    band: Likelihood
    verdict: str | None  # the outcome's own, which may come from its limits or the timeline
    by_matrix: str
    is_over_time: bool
    converted: str  # the figure that places it, in the matrix's unit if that is not its own
    number: int = 0

    def cell(self, figure: JudgedFigure) -> Cell:
        return self.result["risk"][figure]


def _placed(analysis: Analysis) -> Iterator[Placed]:
    """Place each outcome by the deciding figure, in the order of the file."""
    grid = analysis.file.matrix
    severities, bands = {one.id: one for one in grid.severities}, {one.id: one for one in grid.likelihoods}
    for outcome in analysis.file.outcomes:
        if risk := (result := analysis.by_id[outcome.id]).get("risk"):
            figure, ground = placing_figure(result, analysis.rule.figures), analysis.grounds.get(outcome.id)
            value = judged_figures(result)[figure]
            yield Placed(
                outcome,
                result,
                severities[risk["severity"]],
                bands[risk[figure]["likelihood"]],
                ground.verdict if ground else None,
                risk[figure]["verdict"],
                bool(ground and ground.is_over_time),
                converted(analysis, outcome.id, value) and written(analysis, outcome.id, value),
            )


@section("Risk matrix", question="How bad?")
def matrix(view: View) -> Iterator[Part]:
    file = view.file
    classed = [outcome for outcome in file.outcomes if outcome.severity]
    if not classed:
        return
    grid, placed, is_default = file.matrix, list(_placed(view.analysis)), file.risk_matrix is None
    if view.is_terminal:
        fields: list[Field[Placed]] = [
            Named("", lambda row: row.outcome),
            Field("Severity", lambda row: row.severity.id),
            *(Field(title, partial(_cell_in_ids, figure)) for figure, title in _JUDGED.items()),
            Field("Verdict", lambda row: row.verdict),
            Field("Converted", partial(_plainly_converted, view.analysis), shown=any(one.converted for one in placed)),
        ]
        yield Listing(f"On the {'default ' * is_default}risk matrix", fields, placed)
        return
    placed.sort(key=lambda one: (-gravity(one.verdict), -grid.severities.index(one.severity), -one.band.from_))
    placed = [one._replace(number=number) for number, one in enumerate(placed, 1)]
    elsewhere = [outcome.name for outcome in classed if "risk" not in view.analysis.by_id[outcome.id]]
    unclassed = len(view.results["outcomes"]) - len(classed)
    placing = f"An outcome stands where {_PLACING[file.method.judge_by]}."
    if view.is_page:
        other_unit = f"Not placed, since their unit is not the matrix's: {'; '.join(elsewhere)}."
        no_class = f"{counted(unclassed, 'outcome has', 'outcomes have')} no severity class"
        parts: list[Part] = [
            Special(
                "studies/results/matrix.html",
                {"grid": grid, "is_default": is_default, "bands": _bands(grid, placed), "placing": placing},
            ),
            _outcomes(view, placed),
            Paragraph(other_unit if elsewhere else "", "warning"),
            Paragraph(f"{no_class}, and {plural(unclassed, 'is', 'are')} not placed." if unclassed else "", "note"),
        ]
        yield Box("card", "", parts, "matrix")
    elif placed:
        yield Paragraph(
            sentences(
                "Each outcome is placed by its severity and by how likely it is.",
                "The matrix is Elicitree's default, which follows no standard; the study has set none of its own."
                if is_default
                else "The matrix is the study's own.",
                unclassed and f"Not placed, for lack of a severity: {counted(unclassed, 'outcome')}.",
                elsewhere
                and f"Not placed, for being in another unit: {joined(clipped(one, 100) for one in elsewhere)}.",
            )
        )
        caption = f"The risk matrix. {placing}"
        drawing = Matrix(grid, [(one.outcome.name, one.band.id, one.severity.id) for one in placed])
        yield from (Chart("risk-matrix", caption, drawing), _outcomes(view, placed))
        if described := [(one.name, one.description) for one in grid.severities if one.description]:
            yield Subheading("What the severities mean")
            yield Facts([(clipped(name, 60), clipped(meaning, LONGEST_CELL)) for name, meaning in described])


def _cell_in_ids(figure: JudgedFigure, row: Placed) -> str:
    return "{likelihood}: {verdict}".format(**row.cell(figure))


def _plainly_converted(analysis: Analysis, row: Placed) -> str:
    value = judged_figures(row.result)[placing_figure(row.result, analysis.rule.figures)]
    matrix, factor = analysis.file.matrix, matrix_factor(analysis.file, row.outcome.id) or 1
    starts = [band.from_ for band in matrix.likelihoods]
    return row.converted and f"{notation.figure(value * factor, plain=True, limits=starts)} {matrix.unit}"


def _bands(grid: RiskMatrix, placed: list[Placed]) -> list[tuple[Likelihood, list[tuple[str, list[Placed], int]]]]:
    """Give the rows of the page's matrix. A cell has its verdict, its first outcomes, and how many more it holds."""
    held = defaultdict[tuple[str, str], list[Placed]](list)
    for one in placed:
        held[one.band.id, one.severity.id].append(one)
    bands = []
    for band in reversed(grid.likelihoods):
        cells = zip(grid.verdicts[band.id], (held[band.id, one.id] for one in grid.severities), strict=True)
        bands.append((band, [(word, own[:_MOST_IN_A_CELL], len(own[_MOST_IN_A_CELL:])) for word, own in cells]))
    return bands


def _outcomes(view: View, placed: list[Placed]) -> Listing[Placed]:
    bands, is_page = {band.id: band.name for band in view.file.matrix.likelihoods}, view.is_page
    has_at_worst = view.is_report and view.file.method.judge_by != "worst"

    def beside(row: Placed) -> Iterator[Piece]:
        if is_bounded(row.result):
            yield from (is_page and NOT_EXACT, under("Placed by its upper bound"))
        yield under(row.converted)

    def elsewhere(row: Placed) -> list[Piece]:
        """Say where a verdict comes from if it is not that of the outcome's cell."""
        source = "Over time" if row.is_over_time else "By its limits"
        return [row.verdict not in (None, row.by_matrix) and under(f"{source}; its cell is {row.by_matrix}")]

    def band(figure: JudgedFigure, row: Placed) -> str:
        return bands[row.cell(figure)["likelihood"]]

    def at_worst(row: Placed) -> str:
        word = row.cell("worst")["verdict"]
        return band("worst", row) + (f", which is {word}" if word != row.by_matrix else "")

    by_page: dict[str, Callable[[Placed], str]] = {
        "By its point": partial(band, "point"),
        "By its fuzzy value": partial(band, "fuzzy"),
        "At worst": at_worst,
    }
    fields: list[Field[Placed]] = [
        Rank("No.", lambda row: row.number, share=0.6, look="marker"),
        Named("Outcome", lambda row: row.outcome, beside, share=3.2, link=lambda row: drivers_link(row.outcome.id)),
        Field(
            "Severity",
            lambda row: view.pick(clipped(row.severity.name, 100), page=row.severity.name),
            share=1.5,
            label="Severity",
        ),
        *(Field(title, value, shown=is_page, label=title) for title, value in by_page.items()),
        Field("Likelihood", lambda row: clipped(row.band.name, 100), shown=not is_page, share=1.5),
        Field("Verdict", lambda row: verdict(row.verdict), elsewhere, share=1.5),
        Field(
            "At worst",
            lambda row: verdict(worst([row.verdict, figure_verdict(row.result, "worst")])),
            shown=has_at_worst,
            share=1.5,
        ),
    ]
    caption = view.say(report="The outcomes on the risk matrix")
    note = "“At worst” is the verdict at the top of the fuzzy range." * has_at_worst
    return Listing(caption, fields, placed, note, most=_MOST_ROWS, noun="outcome")


@table(
    "risk",
    f"id label severity {' '.join(f'likelihood_{figure} verdict_{figure}' for figure in _JUDGED)} {BOUND_KEYS} "
    f"{JUDGED_KEYS} unit matrix_unit matrix_factor",
    takes=AnalysedFile,
)
def risk_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    for outcome in analysis.file.outcomes:
        if outcome.severity:
            cells, risk = element_cells(analysis, outcome), analysis.by_id[outcome.id].get("risk")
            for figure in _JUDGED:
                cells[f"likelihood_{figure}"] = risk and risk[figure]["likelihood"]
                cells[f"verdict_{figure}"] = risk and risk[figure]["verdict"]
            factor = risk and matrix_factor(analysis.file, outcome.id)
            yield cells | {
                "severity": outcome.severity,
                "matrix_unit": analysis.file.matrix.unit,
                "matrix_factor": factor,
            }
