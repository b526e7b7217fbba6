"""A run's results as flat tables, with numbers at full precision."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence

from presentation.analysis import Analysis, Result
from studies.dashboard.bounds import is_bounded
from studies.dashboard.leverage import with_ranks
from studies.dashboard.monte_carlo import PERCENTILES
from studies.dashboard.verdicts import limit_verdict, limits_of

Cell = str | float | int | bool | None
Rows = Iterator[list[Cell]]

MEASURES = ("birnbaum", "reduction", "criticality", "raw", "rrw", "fwi", "fussell_vesely", "structural")
_VALUES: list[Cell] = ["point", "fuzzy", "support_low", "core_low", "core_high", "support_high", "exact", "unit"]
_BELIEFS = ("belief", "plausibility", "conflict")
_JUDGED = ("point", "fuzzy", "worst")
_VERDICTS: list[Cell] = ["limit_acceptable", "limit_tolerable", *(f"verdict_{figure}" for figure in _JUDGED)]
_BOUNDS: list[Cell] = ["point_exact", "point_low", "point_high"]


def _bounds(result: Result, *, is_exact: bool = True) -> list[Cell]:
    ends = result.get("point_bounds") or result.get("point_within")
    return [is_exact and not ends, *(ends or (None, None))]


def _values(result: Result) -> list[Cell]:
    """What the rounded edition withholds is left empty."""
    fuzzy = result.get("fuzzy", {})
    (low, high), core = (fuzzy.get(ends, (None, None)) for ends in ("support", "core"))
    return [result.get("point"), fuzzy.get("value"), low, *core, high, fuzzy.get("exact"), result.get("unit")]


def _named(analysis: Analysis, element_id: str) -> list[Cell]:
    return [element_id, analysis.element(element_id).label]


def _verdicts(analysis: Analysis, element_id: str) -> list[Cell]:
    limits, verdict = limits_of(analysis.file.elements[element_id]), analysis.by_id[element_id].get("verdict", {})
    return [limits.get("acceptable"), limits.get("tolerable"), *(verdict.get(figure) for figure in _JUDGED)]


def _outcomes(analysis: Analysis) -> Rows:
    yield ["id", "label", "kind", "tree", "rank", *_VALUES, *_VERDICTS, *_BOUNDS]
    for name, kind in analysis.headline_kinds.items():
        result, tree = analysis.by_id[name], analysis.file.tree_of.get(name)
        place: list[Cell] = [kind, tree.id if tree else None, result.get("rank")]
        yield [*_named(analysis, name), *place, *_values(result), *_verdicts(analysis, name), *_bounds(result)]


def _threats(analysis: Analysis) -> Rows:
    yield ["id", "label", "tree", "initiator", *_VALUES, *_BOUNDS]
    for threat in analysis.file.threats:
        tree, result = analysis.file.tree_of[threat.id], analysis.by_id[threat.id]
        yield [threat.id, threat.label, tree.id, threat.initiator, *_values(result), *_bounds(result)]


def _risk(analysis: Analysis) -> Rows:
    columns = [(key, figure) for figure in _JUDGED for key in ("likelihood", "verdict")]
    yield ["id", "label", "severity", *(f"{key}_{figure}" for key, figure in columns), *_BOUNDS]
    for outcome in analysis.file.outcomes:
        if outcome.severity:
            risk = analysis.by_id[outcome.id].get("risk")
            cells = (risk[figure][key] if risk else None for key, figure in columns)
            yield [outcome.id, outcome.label, outcome.severity, *cells, *_bounds(analysis.by_id[outcome.id])]


def _expected_loss(analysis: Analysis) -> Rows:
    yield ["id", "label", "kind", "rank", *_VALUES, *_BOUNDS]
    for total in analysis.results.get("expected_loss", ()):
        exact = {name: not is_bounded(analysis.by_id[name]) for name in total["outcomes"]}
        yield [None, None, "total", None, *_values(total), *_bounds(total, is_exact=all(exact.values()))]
        losses = {name: loss for name in total["outcomes"] if (loss := analysis.by_id[name].get("expected_loss"))}
        for name, loss in sorted(losses.items(), key=lambda item: item[1]["rank"]):
            figures = [*_values(loss), *_bounds(loss, is_exact=exact[name])]
            yield [*_named(analysis, name), "outcome", loss["rank"], *figures]


def _events(analysis: Analysis) -> Rows:
    aggregate = (f"aggregate_{corner}" for corner in "abcd")
    yield ["id", "label", *_VALUES, "score", *aggregate, "agreement", *_BELIEFS, "split"]
    # A run from before splits were looked for cannot say that there is none.
    otherwise = False if "robustness" in analysis.results else None
    for name, result in analysis.results["events"].items():
        pooled = [result.get("score"), *result.get("aggregate", [None] * 4), result.get("agreement")]
        split = result.get("split", otherwise if "aggregate" in result else None)
        yield [*_named(analysis, name), *_values(result), *pooled, *map(result.get, _BELIEFS), split]


def _gates(analysis: Analysis) -> Rows:
    yield ["id", "label", "type", *_VALUES, *_VERDICTS, *_BOUNDS]
    for gate in analysis.file.gates:
        result = analysis.by_id[gate.id]
        yield [gate.id, gate.label, gate.type, *_values(result), *_verdicts(analysis, gate.id), *_bounds(result)]


def _common_causes(analysis: Analysis) -> Rows:
    yield ["id", "label", "group", "model", "members", "order", "q", "share", *_VALUES]
    for cause in analysis.file.common_causes:
        q = analysis.by_id[cause.members[0]]["point"]
        for name, part in analysis.results["common_causes"][cause.id]["parts"].items():
            about: list[Cell] = [cause.id, cause.model, " ".join(part["members"]), len(part["members"])]
            yield [*_named(analysis, name), *about, q, part["share"], *_values(part)]


def _monte_carlo(analysis: Analysis) -> Rows:
    percentiles = (f"percentile_{rank}" for rank in PERCENTILES)
    yield ["id", "label", "mean", "standard_error", *percentiles, "unit", "samples", "seed"]
    sampling = analysis.results.get("monte_carlo", {})
    for name, one in sampling.get("results", {}).items():
        figures = [one["mean"], one["standard_error"], *(one["percentiles"][rank] for rank in PERCENTILES)]
        unit = analysis.by_id[name].get("unit")
        yield [*_named(analysis, name), *figures, unit, sampling["samples"], sampling["seed"]]


def _importance(analysis: Analysis) -> Rows:
    yield ["result", "event", "label", *MEASURES]
    for name in analysis.headline_kinds:
        for event, measures in (analysis.by_id[name].get("importance") or {}).items():
            yield [name, *_named(analysis, event), *(measures.get(measure) for measure in MEASURES)]


def _cut_sets(analysis: Analysis) -> Rows:
    yield ["gate", "rank", "events", "order", "probability", "fussell_vesely", "reduction"]
    for gate in analysis.file.top_gates:
        for one in (analysis.by_id[gate.id].get("cut_sets") or {}).get("listed", ()):
            figures = [one["probability"], one["fussell_vesely"], one["reduction"]]
            # Spaces part the members, and the name of a gate's chance has some of its own.
            members = [name.replace(" ", "_") for name in one["events"]]
            yield [gate.id, one["rank"], " ".join(members), len(members), *figures]


def _scenarios(analysis: Analysis) -> Rows:
    figures = ["before", "after", "variation", "unit", "verdict_before", "verdict_after"]
    yield ["scenario", "scenario_label", "evidence_probability", "id", "label", *figures]
    labels = {scenario.id: scenario.label for scenario in analysis.file.scenarios}
    for scenario, result in analysis.results.get("scenarios", {}).items():
        about: list[Cell] = [scenario, labels[scenario], result["evidence_probability"]]
        if "timeline" in result:
            yield [*about, None, None, *(None for _ in figures)]
        for name, after in result.get("values", {}).items():
            own = analysis.by_id[name]
            values = [own["point"], after, result["variation"].get(name), own.get("unit")]
            verdicts = [own.get("verdict", {}).get("point"), result.get("verdicts", {}).get(name)]
            yield [*about, *_named(analysis, name), *values, *verdicts]


def _timeline(analysis: Analysis) -> Rows:
    """A column for each id, since a row for each value would soon be more than a spreadsheet holds."""
    own = analysis.results.get("timeline")
    names = list(own["values"]) if own else []
    yield ["scenario", "time", *names]
    timed = ((scenario, result.get("timeline")) for scenario, result in analysis.results.get("scenarios", {}).items())
    for scenario, timeline in [(None, own), *timed]:
        if timeline:
            slices = zip(timeline["times"], *(timeline["values"][name] for name in names), strict=True)
            yield from ([scenario, *one] for one in slices)


def _record_history(analysis: Analysis) -> Rows:
    yield ["date", "id", "label", "point", "unit", "verdict"]
    history = analysis.results.get("record_history", {})
    for index, date in enumerate(history.get("dates", ())):
        for name, points in history["values"].items():
            verdicts, unit = history["verdicts"].get(name), analysis.by_id[name].get("unit")
            yield [date, *_named(analysis, name), points[index], unit, verdicts[index] if verdicts else None]


def _experts(analysis: Analysis) -> Rows:
    figures = ("weight", "score", "calibration", "information")
    yield ["id", *figures]
    if not analysis.results.get("pooled"):
        for name, expert in analysis.results["experts"].items():
            yield [name, *map(expert.get, figures)]


def _variations(analysis: Analysis) -> Rows:
    yield ["id", "label", "kind", "value", "point", "fuzzy", "unit", "verdict", "leaders", "reason"]
    robustness = analysis.results.get("robustness", {})
    for name in robustness.get("results", ()):
        named, unit = _named(analysis, name), analysis.by_id[name].get("unit")
        for one in [{"kind": "base", "value": None, "figures": robustness["base"]}, *robustness["variations"]]:
            cells: list[Cell] = [None, None, unit, None, None]
            if figures := (one["figures"] or {}).get(name):
                cells = [figures["point"], figures["fuzzy"], unit, limit_verdict(figures), " ".join(figures["leaders"])]
            yield [*named, one["kind"], one["value"], *cells, one.get("reason")]
        if left_out := robustness.get("without_one", {}).get(name):
            verdicts = left_out["verdicts"] or [None]
            for end, value in ((0, "least"), (-1, "greatest")):
                cells = [left_out["point"][end], left_out["fuzzy"][end], unit, verdicts[end], None, None]
                yield [*named, "without-one", value, *cells]


def _leverage(analysis: Analysis) -> Rows:
    figures = ("low", "high", "swing")
    yield ["result", "rank", "event", "label", *figures, "unit"]
    for name, events in analysis.results.get("leverage", {}).items():
        unit = analysis.by_id[name].get("unit")
        for one in with_ranks(events):
            yield [name, one["rank"], *_named(analysis, one["event"]), *map(one.get, figures), unit]


def _warnings(analysis: Analysis) -> Rows:
    yield ["code", "where", "message"]
    for warning in analysis.results["warnings"]:
        yield [warning["code"], warning["where"], warning["message"]]


TABLES: dict[str, Callable[[Analysis], Rows]] = {
    "outcomes": _outcomes,
    "events": _events,
    "gates": _gates,
    "threats": _threats,
    "risk": _risk,
    "expected-loss": _expected_loss,
    "importance": _importance,
    "cut-sets": _cut_sets,
    "common-causes": _common_causes,
    "monte-carlo": _monte_carlo,
    "scenarios": _scenarios,
    "timeline": _timeline,
    "record-history": _record_history,
    "experts": _experts,
    "variations": _variations,
    "leverage": _leverage,
    "warnings": _warnings,
}
_ONLY_WITH = {
    "common-causes": "common_causes",
    "monte-carlo": "monte_carlo",
    "scenarios": "scenarios",
    "timeline": "timeline",
    "record-history": "record_history",
    "variations": "robustness",
    "leverage": "leverage",
}
ROUNDED_TABLES = ("outcomes", "events", "gates", "threats", "risk", "expected-loss", "warnings")


def table_rows(analysis: Analysis, name: str) -> Rows:
    """Yield a table's header and then its rows."""
    return TABLES[name](analysis)


def table_names(*, is_rounded: bool = False) -> list[str]:
    """List every table that a run may have, or those of the rounded edition."""
    return list(ROUNDED_TABLES if is_rounded else TABLES)


def offered_tables(analysis: Analysis) -> list[str]:
    """The Export menu leaves out the tables of methods that the study does not use, and what its edition withholds."""
    if analysis.results.get("rounded"):
        return list(ROUNDED_TABLES)
    used = [name for name in TABLES if name not in _ONLY_WITH or analysis.results.get(_ONLY_WITH[name])]
    withheld = {
        "experts": analysis.results.get("pooled"),
        "monte-carlo": analysis.results.get("monte_carlo", {}).get("withheld"),
    }
    return [name for name in used if not withheld.get(name)]


def as_csv(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    # A spreadsheet would run these as formulas.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
