"""The dashboard's charts, by the section of the report that they belong to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.figures import Figure
from reports.figures import bars, plots, ranges
from reports.figures.matrix import matrix_chart
from studies.dashboard.drivers import drivers
from studies.dashboard.page import results_page
from studies.dashboard.record_history import record_history
from studies.dashboard.scenarios import scenario_results
from studies.dashboard.sections import Section

_MOST_DRIVEN = 4
_MOST_RANGE_CHARTS = 20
_MOST_SCENARIOS = 20
_MOST_LINES_OF_A_SCENARIO = 2


def charts_of(analysis: Analysis, seat_names: Mapping[str, str] | None = None) -> dict[str, list[Figure]]:
    """A section with nothing to draw is left out. Experts go by their codes, unless `seat_names` has their names."""
    page = results_page(analysis, seat_names or {}, {})
    sections = {
        "summary": _curves(page),
        "outcomes": _outcomes(page),
        "matrix": matrix_chart(page["matrix"]) if page["matrix"] else [],
        "importance": _importance(analysis),
        "scenarios": _scenarios(analysis),
        "profile": _profile(analysis, page),
        "survival": _survival(page),
        "monte-carlo": _histograms(page["monte_carlo"]),
        "panel": _panel(page),
    }
    return {section: figures for section, made in sections.items() if (figures := list(made))}


def _curves(page: Section) -> Iterator[Figure]:
    for card in page["cards"]:
        yield from plots.curve_chart(f"curve-{card['id']}", card["element"].name, card)


def _outcomes(page: Section) -> Iterator[Figure]:
    figures = [
        figure
        for number, table in enumerate(page["ranges"][:_MOST_RANGE_CHARTS], 1)
        for figure in ranges.range_chart(f"ranges-{number}-{table['title']}", table)
    ]
    yield from _cut_short(figures, len(page["ranges"]), _MOST_RANGE_CHARTS, "lists of results")
    for number, loss in enumerate(page["losses"], 1):
        title = f"Expected loss, {loss['card']['unit']}"
        yield from plots.curve_chart(f"expected-loss-{number}", "The expected loss", loss["card"], title)
        yield from ranges.range_chart(f"expected-loss-{number}-by-outcome", loss["table"], title)


def _importance(analysis: Analysis) -> list[Figure]:
    kinds, figures = analysis.headline_kinds, []
    names = [name for name in analysis.file.focus_ids if name in kinds] or list(kinds)[:1]
    for name in names[:_MOST_DRIVEN]:
        if driven := drivers(analysis, name, ""):
            figures += [*bars.importance_chart(driven), *bars.cut_set_chart(driven)]
    return _cut_short(figures, len(names), _MOST_DRIVEN, "results in focus")


def _scenarios(analysis: Analysis) -> list[Figure]:
    analysed = [one for one in analysis.file.scenarios if one.id in analysis.results.get("scenarios", ())]
    figures = [
        figure
        for scenario in analysed[:_MOST_SCENARIOS]
        for figure in scenario_charts(scenario, scenario_results(analysis, scenario, ""))
    ]
    return _cut_short(figures, len(analysed), _MOST_SCENARIOS, "scenarios")


def scenario_charts(scenario: Element, shown: Section) -> Iterator[Figure]:
    name = f"scenario-{scenario.id}"
    if shown.get("comparison"):
        yield from ranges.scenario_chart(name, scenario.name, shown["comparison"])
    if shown.get("causes"):
        yield from bars.cause_chart(f"{name}-causes", scenario.name, shown["causes"])
    charts = (shown.get("profile") or {}).get("charts", [])
    lines = [
        plots.line_chart(
            f"{name}-{chart['element'].id}", f"Scenario “{scenario.name}”: {chart['element'].name} over time.", chart
        )
        for chart in charts[:_MOST_LINES_OF_A_SCENARIO]
    ]
    yield from _cut_short(lines, len(charts), _MOST_LINES_OF_A_SCENARIO, "results over time")


def _cut_short(figures: list[Figure], count: int, most: int, what: str) -> list[Figure]:
    """The last caption says that the charts stop, since a caption goes wherever its chart does."""
    if count <= most or not figures:
        return figures
    note = f"Only the first {most} of {count:,} {what} are drawn; the workbook has all."
    return [*figures[:-1], replace(figures[-1], caption=f"{figures[-1].caption} {note}")]


def _profile(analysis: Analysis, page: Section) -> Iterator[Figure]:
    kinds = (("profile", "over time", page["profile"]), ("records", "as records came in", record_history(analysis)))
    for name, words, section in kinds:
        for chart in section["charts"] if section else ():
            yield plots.line_chart(
                f"{name}-{chart['element'].id}", f"{chart['element'].name}: its point {words}.", chart
            )


def _survival(page: Section) -> Iterator[Figure]:
    for result in page["survival"]["results"] if page["survival"] else ():
        yield from ranges.survival_chart(result)
    # A pooled run has only the order, since the figures would reveal single answers.
    if page["leverage"] and not page["is_pooled"]:
        yield from ranges.leverage_chart(page["leverage"])


def _histograms(sampling: Section | None) -> Iterator[Figure]:
    if sampling:
        for card in sampling["cards"]:
            yield from plots.histogram_chart(card, sampling["samples"])


def _panel(page: Section) -> Iterator[Figure]:
    yield from bars.weight_chart(page["panel"])
    yield from bars.disagreement_chart(page["panel"])
    if page["beliefs"]:
        yield from ranges.belief_chart(page["beliefs"])
    if page["events"]["any_fuzzy"]:
        yield from ranges.range_chart("events", page["events"] | {"title": "The events' values"})
