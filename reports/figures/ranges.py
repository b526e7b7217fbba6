"""Charts that set values side by side: results, scenarios, variations, leverage and beliefs."""

from collections.abc import Iterator

from django.utils.text import capfirst

from engine.notation import figure
from presentation.figures import Figure
from reports.figures.axes import quantity
from reports.figures.marks import Mark, limit_marks
from reports.figures.rows import Row, row_chart
from studies.dashboard.charts import linear_axis
from studies.dashboard.sections import Section

_MIXED_UNITS = "Probability, or frequency in the row's unit"


def point_marks(mark: Section) -> list[Mark]:
    if mark["bounds"]:
        return [Mark("bounds", mark["bounds"], "Bounds of the point")]
    fuzzy = [Mark("value", [mark["value"]], "Fuzzy value")] if mark["is_fuzzy"] else []
    return [*fuzzy, Mark("point", [mark["point"]], "Point")]


def range_chart(name: str, table: Section, title: str = "") -> list[Figure]:
    title = title or (quantity(table["unit"]) if table["unit"] else _MIXED_UNITS)
    heads = ["Point", "Fuzzy value"] if table["any_fuzzy"] else ["Point"]
    rows = [_range_row(table, row, len(heads)) for row in table["rows"]]
    return row_chart(name, f"{table['title']}.", table["axis"], title, heads, rows, hidden=table["hidden"])


def _range_row(table: Section, row: Section, columns: int) -> Row:
    mark = row["mark"]
    spread = [Mark("support", mark["support"], "Possible"), Mark("core", mark["core"], "Most possible")]
    marks = [*(spread if row["is_fuzzy"] else []), *limit_marks(mark["limits"]), *point_marks(mark)]
    cells = [figure(row["point"]), figure(row["fuzzy"]["value"]) if row["is_fuzzy"] else ""]
    if row["bounds"]:
        cells = [f"≤ {row['bounds']['point'][1]}", ""]
    notes = [
        "all threats together" if table.get("has_sum") and row is table["rows"][0] else "",
        row["judged"],
        "not exact" if row["bounds"] or row.get("is_inexact") else "",
        "the panel is split" if row.get("split") else "",
    ]
    note = ", ".join(filter(None, notes)).capitalize()
    unit = "" if table["unit"] else row["unit"]
    return Row(row["element"], marks, cells[:columns], " · ".join(filter(None, [note, unit])))


def scenario_chart(name: str, scenario: str, comparison: Section) -> list[Figure]:
    units = {row["unit"] for row in comparison["rows"]}
    rows = [_scenario_row(row, says_unit=len(units) > 1) for row in comparison["rows"]]
    title = quantity(next(iter(units))) if len(units) == 1 else _MIXED_UNITS
    caption = f"Scenario “{scenario}”: the point of each result, without it and with it."
    caption += " Verdicts go by the point alone." if any(row["verdict_after"] for row in comparison["rows"]) else ""
    caption += " A value of 0 stands at the left end." if comparison["has_zero"] else ""
    heads = ["Without", "With", "Change"]
    return row_chart(name, caption, comparison["axis"], title, heads, rows, hidden=comparison["hidden"])


def _scenario_row(row: Section, *, says_unit: bool) -> Row:
    before, after = row["mark"]["before"], row["mark"]["after"]
    marks = [
        Mark("support", [before, after]),
        *limit_marks(row["limits"]),
        Mark("value", [before], "Without the scenario"),
        Mark("point", [after], "With it"),
    ]
    verdicts = ", then ".join(dict.fromkeys(filter(None, [row["verdict_before"], row["verdict_after"]])))
    note = " · ".join(filter(None, [verdicts.capitalize(), row["unit"] if says_unit else ""]))
    return Row(row["element"], marks, [figure(row["before"]), figure(row["after"]), row["change"]], note)


def survival_chart(result: Section) -> list[Figure]:
    limits = limit_marks({limit["name"]: limit["x"] for limit in result["limits"]})
    lines = [Mark("dotted", [result["own"]], "As analysed"), *limits]
    rows = []
    for row in result["rows"]:
        variation = row["variation"]
        marks = [*lines, *_ends("value", row["fuzzy_at"], "Fuzzy value"), *_ends("point", row["point_at"], "Point")]
        note = " or ".join(variation.verdicts).capitalize() if variation.values else "Cannot be computed"
        rows.append(Row(capfirst(variation.words), marks, [row["point"], row["fuzzy"]], note))
    element = result["element"]
    caption = f"{element.name}: the result under each variation."
    heads = ["Point", "Fuzzy value"]
    return row_chart(f"variations-{element.id}", caption, result["axis"], quantity(result["unit"]), heads, rows)


def _ends(kind: str, places: list[float], meaning: str) -> Iterator[Mark]:
    if len(places) > 1:
        yield Mark("support", places, "From the least to the greatest")
    yield from (Mark(kind, [x], meaning) for x in places)


def leverage_chart(leverage: Section) -> list[Figure]:
    own = Mark("own", [leverage["own_at"]], "As analysed")
    rows = [
        Row(
            row["element"],
            [Mark("core", row["ends"], "From the lowest answer to the highest"), own],
            [figure(row["low"]), figure(row["high"])],
        )
        for row in leverage["rows"]
    ]
    element, heads = leverage["element"], ["At the lowest", "At the highest"]
    caption = f"{element.name}: how far the experts' answers on each event move its {leverage['figure']}."
    title = quantity(leverage["unit"])
    return row_chart(f"leverage-{element.id}", caption, leverage["axis"], title, heads, rows, hidden=leverage["hidden"])


def belief_chart(beliefs: Section) -> list[Figure]:
    keys = ("belief", "plausibility", "conflict")
    rows = [
        Row(
            row["element"],
            [Mark("core", row["ends"], "From belief to plausibility")],
            [figure(row[key]) for key in keys],
        )
        for row in beliefs["rows"]
    ]
    caption, heads = "Belief and plausibility, most conflict first.", [key.capitalize() for key in keys]
    return row_chart("beliefs", caption, linear_axis(1), "Probability", heads, rows, hidden=beliefs["hidden"])
