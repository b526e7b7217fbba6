"""The rounded edition of a run, as tables of plain words that its page and its report both set."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from engine.analysis.rounding import main_results
from engine.notation import power_of_ten, unbroken_figure
from engine.study.criteria import VERDICTS, result_verdict
from engine.study.parts import Element
from engine.study.problems import listed
from presentation.analysis import Analysis, Result
from studies.dashboard import verdicts
from studies.dashboard.bounds import is_bounded
from studies.dashboard.clock import clock_of
from studies.dashboard.scenarios import premises
from studies.dashboard.sections import Section
from studies.dashboard.wording import value_source

WITHHELD = "Withheld"
WHAT_IT_IS = (
    "The verdicts are those of the full results. Figures have two significant digits. Where those could be solved "
    "for one expert's answer, a figure is withheld, or given between two powers of ten."
)
_MOST_ROWS = 100
_MOST_FRAGILE = 4


@dataclass(frozen=True)
class Row:
    element: Element
    cells: list[str]
    notes: list[str] = field(default_factory=list)
    verdict: str | None = None


@dataclass(frozen=True)
class Table:
    title: str
    # That of the names, and then one for each cell.
    columns: list[str]
    every_row: list[Row]
    note: str = ""

    @property
    def rows(self) -> list[Row]:
        return self.every_row[:_MOST_ROWS]

    @property
    def hidden(self) -> int:
        return len(self.every_row[_MOST_ROWS:])

    @property
    def is_judged(self) -> bool:
        return any(row.verdict for row in self.every_row)


def rounded_page(analysis: Analysis) -> Section:
    """Collect what the page shows. The keys that the sign-off page reads are as in the other editions."""
    names = _main_results(analysis)
    own = [verdict for name in names if (verdict := result_verdict(analysis.by_id[name]))]
    later = [verdict for name in names if (verdict := verdicts.worse_over_time(analysis, name))]
    overall = verdicts.worse([*own, *later]) if own else None
    fragile = [
        {"element": analysis.element(name), "sentence": sentence}
        for name in names
        if (sentence := _in_variations(analysis.by_id[name]))
    ]
    is_on_matrix = any("risk" in analysis.by_id[name] for name in names)
    return {
        "is_rounded": True,
        "what_it_is": WHAT_IT_IS,
        "verdicts": overall and {"verdict": overall, "without_time": overall not in own and verdicts.worse(own)},
        "by_default_matrix": is_on_matrix and analysis.file.risk_matrix is None,
        "survival": {"fragile": fragile[:_MOST_FRAGILE], "more_fragile": len(fragile[_MOST_FRAGILE:])},
        "bounded": sum(is_bounded(analysis.by_id[name]) for name in names),
        "results": [table for table in (_results(analysis, names), _losses(analysis)) if table.rows],
        "drivers": [table for table in [_drivers(analysis, names)] if table.rows],
        "scenarios": [table for table in [_scenarios(analysis)] if table.rows],
        "events": [_events(analysis)],
        "warnings": analysis.results["warnings"],
    }


def _main_results(analysis: Analysis) -> list[str]:
    """The worst verdicts first, and among equals the study's focus."""
    names = [name for name in main_results(analysis.file) if name in analysis.by_id]
    return sorted(names, key=lambda name: -(None, *VERDICTS).index(result_verdict(analysis.by_id[name])))


def _figure(value: float | None, within: list[float] | None) -> str:
    if within:
        return " to ".join(dict.fromkeys(power_of_ten(round(math.log10(end))) if end else "0" for end in within))
    return WITHHELD if value is None else unbroken_figure(value, digits=2)


def _with_unit(figure: str, result: Result) -> str:
    return figure if figure == WITHHELD else f"{figure} {result.get('unit') or ''}".strip()


def _point(result: Result) -> str:
    low = f"{_figure(result['point_bounds'][0], None)} to " if is_bounded(result) else ""
    return _with_unit(low + _figure(result.get("point"), result.get("point_within")), result)


def _figures(result: Result) -> list[str]:
    """The point and the fuzzy value. The first that is shown has the unit."""
    point, fuzzy = _point(result), result.get("fuzzy", {})
    value = "≤\u00a0" * (is_bounded(result) and "value" in fuzzy) + _figure(fuzzy.get("value"), fuzzy.get("within"))
    return [point, _with_unit(value, result) if point == WITHHELD else value]


def _results(analysis: Analysis, names: list[str]) -> Table:
    rows = [
        Row(analysis.element(name), _figures(result), list(_standing(analysis, name)), result_verdict(result))
        for name in names
        for result in [analysis.by_id[name]]
    ]
    note = (
        "The point takes one number for each event, and the fuzzy value allows for each event's range. "
        "A verdict goes by the worse of the two. A value without a unit is a probability."
    )
    return Table("Results", ["Result", "Point", "Fuzzy value"], rows, note)


def _standing(analysis: Analysis, name: str) -> Iterator[str]:
    """What a result is judged against, and where its verdict would be another."""
    result, matrix = analysis.by_id[name], analysis.file.matrix
    if limits := verdicts.limits_of(analysis.element(name)):
        yield f"Judged against {listed(verdicts.limit_in_words(*limit) for limit in limits.items())}."
    if risk := result.get("risk"):
        severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
        bands = [
            band.name
            for band in matrix.likelihoods
            if band.id in (risk[key]["likelihood"] for key in ("point", "fuzzy"))
        ]
        yield f"On the risk matrix it is “{severity}” and “{' to '.join(bands)}”."
    if (by_point := result_verdict(result, ["point"])) != result_verdict(result):
        yield f"The verdict goes by its fuzzy value: its point would be {by_point}."
    if (worst := verdicts.verdict_at_worst(result)) != result_verdict(result):
        yield f"At the top of its range it is {worst}."
    if later := verdicts.worse_over_time(analysis, name):
        times, clock = analysis.results["timeline"]["crossings"][name].values(), clock_of(analysis.file)
        when = f", after about {clock.said(max(filter(None, times), default=0))}" if clock else ""
        yield f"It becomes {later} over time{when}."


def _in_variations(result: Result) -> str:
    own = verdicts.limit_verdict(result)
    others = [verdict for verdict in result.get("varied_verdicts", ()) if verdict != own]
    if not own or not others:
        return ""
    return f"{own.capitalize()} as analysed, but {listed(others, 'or')} under another method or without one expert."


def _losses(analysis: Analysis) -> Table:
    rows = [
        Row(Element.model_construct(id=f"The sum of {count:,} outcome{'s' * (count != 1)}"), _figures(total))
        for total in analysis.results["expected_loss"]
        for count in [len(total["outcomes"])]
    ]
    return Table("Expected loss", ["Loss", "Point", "Fuzzy value"], rows)


def _drivers(analysis: Analysis, names: list[str]) -> Table:
    rows = [
        Row(analysis.element(name), [], [listed(f"“{analysis.name_of(event)}”" for event in leaders)])
        for name in names
        if (leaders := analysis.by_id[name].get("leaders"))
    ]
    return Table("Main contributors", ["Result"], rows, "The three events that contribute most, in no order of size.")


def _scenarios(analysis: Analysis) -> Table:
    rows = []
    for scenario in analysis.file.scenarios:
        judged = analysis.results["scenarios"].get(scenario.id, {}).get("verdicts", {})
        supposed = "; ".join(f"{one['name']}: {one['state']}" for one in premises(analysis.file, scenario))
        rows.append(Row(scenario, [], [supposed], verdicts.worse(judged.values()) if judged else None))
    note = "A scenario's figures are withheld. Its verdict is the worst of its points against their limits."
    return Table("Scenarios", ["Scenario"], rows, note)


def _events(analysis: Analysis) -> Table:
    file = analysis.file
    rows = [Row(one, [_point(analysis.by_id[one.id])], [value_source(one, file.time_unit)]) for one in file.events]
    note = (
        "A point is withheld where fewer than four experts judged the event, or where it could be solved for one "
        "expert's answer: alone, with the results, or beside an earlier release."
    )
    return Table("Events", ["Event", "Point"], rows, note * any(row.cells == [WITHHELD] for row in rows))
