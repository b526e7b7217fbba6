"""Results as tables for a terminal."""

from collections.abc import Iterator
from typing import Any

from elicitree.printing.panel import expert_sections, survival_sections
from elicitree.printing.sampling import monte_carlo_sections
from elicitree.printing.tables import MOST_RANKED, Cell, label_of, ranking, table
from elicitree.printing.updates import update_sections
from engine.notation import rounded_outwards
from engine.study.problems import shown
from engine.study.schema import CommonCause, Study

_MEASURES = {"criticality": "Criticality", "birnbaum": "Birnbaum", "raw": "RAW", "rrw": "RRW", "fwi": "FWI"}
_VALUES = ("Id", "Label", "Point", "Fuzzy", "Least", "Greatest", "")
_JUDGED = {"point": "Point", "fuzzy": "Fuzzy", "worst": "Greatest"}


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
    yield _bounds(study, measured | results["threats"])
    yield from monte_carlo_sections(study, results)
    yield _verdicts(study, measured)
    yield _risks(study, results["outcomes"])
    for total in results["expected_loss"]:
        yield _expected_loss(study, total, results["outcomes"])
    for name in study.focus_ids:
        yield _importance(study, name, measured.get(name, {}).get("importance") or {})
    for name, gate in top_gates.items():
        yield _cut_sets(name, gate.get("cut_sets"))
    yield from survival_sections(study, results)
    yield from update_sections(study, results)
    yield _values("Events", study, results["events"])
    for cause in study.common_causes:
        yield _parts(cause, results["common_causes"][cause.id]["parts"])
    yield from expert_sections(results)
    yield "\n".join(f"Warning: {warning['message']}" for warning in results["warnings"])


def _values(title: str, study: Study, values: dict[str, Any]) -> str:
    return table(title, _VALUES, [[name, label_of(study, name), *_figures(one)] for name, one in values.items()])


def _figures(value: dict[str, Any]) -> list[Cell]:
    headlines, support = [value["point"], value["fuzzy"]["value"]], value["fuzzy"]["support"]
    if "point_bounds" in value:
        headlines, support = [rounded_outwards([0.0, upper])[1] for upper in headlines], rounded_outwards(support)
    return [*headlines, *support, _remark(value)]


def _remark(value: dict[str, Any]) -> str:
    inexact = "(upper bounds, not exact)" if "point_bounds" in value else "(bounds not exact)"
    notes = ["" if value["fuzzy"]["exact"] else inexact, "(split panel)" if value.get("split") else ""]
    return " ".join(filter(None, [value.get("unit"), *notes]))


def _bounds(study: Study, measured: dict[str, Any]) -> str:
    inner = study.inner_gate_ids - set(study.focus_ids)
    rows = [
        [name, label_of(study, name), *rounded_outwards(one["point_bounds"]), one.get("unit") or ""]
        for name, one in measured.items()
        if "point_bounds" in one and name not in inner
    ]
    title = "Too large to solve exactly: the point lies between these bounds"
    return table(title, ["Id", "Label", "At least", "At most", ""], rows)


def _parts(cause: CommonCause, parts: dict[str, Any]) -> str:
    """A row for each number of members, since parts of one size are of one value."""
    by_size: dict[int, list[str]] = {}
    for name, part in parts.items():
        by_size.setdefault(len(part["members"]), []).append(name)
    rows = [
        [str(size), str(len(names)), shown(names[0]), parts[names[0]]["share"], *_figures(parts[names[0]])]
        for size, names in by_size.items()
    ]
    title = f"Common-cause group {shown(cause.name)}, by the {cause.model} model"
    return table(title, ["Members that fail", "Parts", "Such as", "Share", *_VALUES[2:]], rows)


def _verdicts(study: Study, measured: dict[str, Any]) -> str:
    rows = [
        [name, label_of(study, name), limits.acceptable, limits.tolerable, *map(verdict.get, _JUDGED)]
        for name, limits in study.all_limits
        if (verdict := measured.get(name, {}).get("verdict"))
    ]
    return table("Against the limits", ["Id", "Label", "Acceptable", "Tolerable", *_JUDGED.values()], rows)


def _risks(study: Study, outcomes: dict[str, Any]) -> str:
    rows = [
        [
            name,
            label_of(study, name),
            risk["severity"],
            *("{likelihood}: {verdict}".format(**risk[key]) for key in _JUDGED),
        ]
        for name, outcome in outcomes.items()
        if (risk := outcome.get("risk"))
    ]
    title = "On the risk matrix" if study.risk_matrix else "On the default risk matrix"
    return table(title, ["Id", "Label", "Severity", *_JUDGED.values()], rows)


def _expected_loss(study: Study, total: dict[str, Any], outcomes: dict[str, Any]) -> str:
    losses = sorted(((name, outcomes[name]["expected_loss"]) for name in total["outcomes"]), key=lambda x: x[1]["rank"])
    rows = [[name, label_of(study, name), *_figures(loss)] for name, loss in losses]
    return table("Expected loss, by rank", _VALUES, [*rows, ["", "Total", *_figures(total)]])


def _importance(study: Study, name: str, importance: dict[str, Any]) -> str:
    ranked = sorted(importance, key=lambda event: -(importance[event]["criticality"] or 0))
    rows = [[event, label_of(study, event), *(importance[event][key] for key in _MEASURES)] for event in ranked]
    return ranking(f"What drives {name}", ["Id", "Label", *_MEASURES.values()], rows)


def _cut_sets(name: str, cut_sets: dict[str, Any] | None) -> str:
    if not cut_sets:
        return ""
    first = cut_sets["listed"][:MOST_RANKED]
    rows = [[" + ".join(one["events"]) or "(empty)", one["probability"], one["fussell_vesely"]] for one in first]
    title = f"Cut sets of {name}: the first {len(rows)} of {cut_sets['count']:,}"
    return table(title, ["Events", "Probability", "Share"], rows)
