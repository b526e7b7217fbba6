"""Results as tables for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from engine.notation import figure
from engine.study.problems import shown
from engine.study.schema import Study

_MOST_RANKED = 10
_MEASURES = {"criticality": "Criticality", "birnbaum": "Birnbaum", "raw": "RAW", "rrw": "RRW", "fwi": "FWI"}
_VALUES = ("Id", "Label", "Point", "Fuzzy", "Least", "Greatest", "")
_JUDGED = {"point": "Point", "fuzzy": "Fuzzy", "worst": "Greatest"}
Cell = str | float | None


def results_as_text(study: Study, results: dict[str, Any], path: str) -> str:
    return "\n\n".join([shown(study.title or path, 200), *filter(None, _sections(study, results))]) + "\n"


def _sections(study: Study, results: dict[str, Any]) -> Iterator[str]:
    top_gates = {gate.id: results["gates"][gate.id] for gate in study.top_gates}
    yield _values("Top events", study, top_gates | results["event_trees"])
    inner = [name for name in study.focus_ids if name in results["gates"] and name not in top_gates]
    yield _values("Other gates in focus", study, {name: results["gates"][name] for name in inner})
    yield _values("Groups", study, results["groups"])
    for tree in study.event_trees:
        threats = {threat.id: results["threats"][threat.id] for threat in tree.threats}
        yield _values(f"Threats of {shown(tree.name)}", study, threats)
        outcomes = sorted(tree.outcomes, key=lambda outcome: results["outcomes"][outcome.id]["rank"])
        ranked = {outcome.id: results["outcomes"][outcome.id] for outcome in outcomes}
        yield _values(f"Outcomes of {shown(tree.name)}, by rank", study, ranked)
    measured = results["gates"] | results["event_trees"] | results["outcomes"] | results["groups"]
    yield _verdicts(study, measured)
    yield _risks(study, results["outcomes"])
    for total in results["expected_loss"]:
        yield _expected_loss(study, total, results["outcomes"])
    for name in study.focus_ids:
        yield _importance(study, name, measured.get(name, {}).get("importance") or {})
    for name, gate in top_gates.items():
        yield _cut_sets(name, gate.get("cut_sets"))
    yield _values("Events", study, results["events"])
    yield _table("Experts", ["Id", "Weight"], [[name, one["weight"]] for name, one in results["experts"].items()])
    yield "\n".join(f"Warning: {warning['message']}" for warning in results["warnings"])


def _label(study: Study, name: str) -> str:
    return shown(study.elements[name].label or " ", 50)


def _values(title: str, study: Study, values: dict[str, Any]) -> str:
    return _table(title, _VALUES, [[name, _label(study, name), *_figures(one)] for name, one in values.items()])


def _figures(value: dict[str, Any]) -> list[Cell]:
    return [value["point"], value["fuzzy"]["value"], *value["fuzzy"]["support"], _remark(value)]


def _remark(value: dict[str, Any]) -> str:
    return " ".join(filter(None, [value.get("unit"), "" if value["fuzzy"]["exact"] else "(bounds not exact)"]))


def _verdicts(study: Study, measured: dict[str, Any]) -> str:
    rows = [
        [name, _label(study, name), limits.acceptable, limits.tolerable, *map(verdict.get, _JUDGED)]
        for name, limits in study.all_limits
        if (verdict := measured.get(name, {}).get("verdict"))
    ]
    return _table("Against the limits", ["Id", "Label", "Acceptable", "Tolerable", *_JUDGED.values()], rows)


def _risks(study: Study, outcomes: dict[str, Any]) -> str:
    rows = [
        [
            name,
            _label(study, name),
            risk["severity"],
            *("{likelihood}: {verdict}".format(**risk[key]) for key in _JUDGED),
        ]
        for name, outcome in outcomes.items()
        if (risk := outcome.get("risk"))
    ]
    title = "On the risk matrix" if study.risk_matrix else "On the default risk matrix"
    return _table(title, ["Id", "Label", "Severity", *_JUDGED.values()], rows)


def _expected_loss(study: Study, total: dict[str, Any], outcomes: dict[str, Any]) -> str:
    losses = sorted(((name, outcomes[name]["expected_loss"]) for name in total["outcomes"]), key=lambda x: x[1]["rank"])
    rows = [[name, _label(study, name), *_figures(loss)] for name, loss in losses]
    return _table("Expected loss, by rank", _VALUES, [*rows, ["", "Total", *_figures(total)]])


def _importance(study: Study, name: str, importance: dict[str, Any]) -> str:
    ranked = sorted(importance, key=lambda event: -abs(importance[event]["criticality"] or 0))
    rows = [[event, _label(study, event), *(importance[event][key] for key in _MEASURES)] for event in ranked]
    title = f"What drives {name}" + (f": the first {_MOST_RANKED} of {len(rows)}" if len(rows) > _MOST_RANKED else "")
    return _table(title, ["Id", "Label", *_MEASURES.values()], rows[:_MOST_RANKED])


def _cut_sets(name: str, cut_sets: dict[str, Any] | None) -> str:
    if not cut_sets:
        return ""
    first = cut_sets["listed"][:_MOST_RANKED]
    rows = [[" + ".join(one["events"]) or "(empty)", one["probability"], one["fussell_vesely"]] for one in first]
    title = f"Cut sets of {name}: the first {len(rows)} of {cut_sets['count']:,}"
    return _table(title, ["Events", "Probability", "Share"], rows)


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    if not rows:
        return ""
    lines = [header, *([cell if isinstance(cell, str) else figure(cell, plain=True) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    layouts = [f"{'<' if isinstance(cell, str) else '>'}{width}" for cell, width in zip(rows[0], widths, strict=True)]
    body = ("  ".join(map(format, line, layouts)) for line in lines)
    return "\n".join([title, *(f"  {line}".rstrip() for line in body)])
