"""The dashboard's sections, in the order of a reader's questions.

Is the risk tolerable? How likely? How bad? How does it change over time? What drives it? What if? Can I trust it?
"""

from collections.abc import Iterable, Mapping

from engine.study.parts import Element
from engine.study.schema import Outcome
from engine.study.values import trapezoid
from presentation.analysis import Analysis, Result
from studies.dashboard import bounds, charts, common_causes, verdicts
from studies.dashboard.beliefs import beliefs
from studies.dashboard.drivers import drivers
from studies.dashboard.leverage import leverage
from studies.dashboard.matrix import matrix
from studies.dashboard.monte_carlo import monte_carlo
from studies.dashboard.panel import panel
from studies.dashboard.profiles import first_crossings, risk_profile
from studies.dashboard.scenarios import summaries
from studies.dashboard.sections import Section, card, card_of, greatest_first, range_table, table_of
from studies.dashboard.survival import survival
from studies.dashboard.warnings import apart_from_splits

_MOST_CARDS = 4
_MOST_PLAIN_EVENTS = 30


def results_page(analysis: Analysis, seat_names: Mapping[str, str], picked: Mapping[str, str]) -> Section:
    """`picked` holds the choices in the page's pickers."""
    file = analysis.file
    return {
        "verdicts": verdicts.summary(analysis),
        "cards": [card(analysis, name) for name in file.focus_ids[:_MOST_CARDS]],
        "fuzzy_first": file.method.headline == "fuzzy",
        "bounded": sum(map(bounds.is_bounded, analysis.by_id.values())),
        "monte_carlo": monte_carlo(analysis, picked.get("sampled", "")),
        "ranges": list(_ranges(analysis)),
        "matrix": matrix(analysis),
        "losses": [_loss(analysis, total) for total in analysis.results.get("expected_loss", ())],
        "profile": risk_profile(analysis, picked.get("profile", "")),
        "crossings": first_crossings(analysis),
        "drivers": drivers(analysis, picked.get("result", ""), picked.get("measure", "")),
        "common_causes": common_causes.groups(analysis),
        "scenarios": summaries(analysis),
        "beliefs": beliefs(analysis),
        "is_pooled": bool(analysis.results.get("pooled")),
        "survival": survival(analysis, seat_names, picked.get("varied", "")),
        "leverage": leverage(analysis, picked.get("moved", "")),
        "panel": panel(analysis, seat_names),
        "events": _events(analysis),
        "warnings": analysis.results["warnings"],
        "other_warnings": apart_from_splits(analysis),
    }


def _events(analysis: Analysis) -> Section:
    """An imported tree has hundreds of single values, often all alike. They are summed up, and their list is folded."""
    events = analysis.results["events"]
    table = range_table(analysis, "Events", [event.id for event in analysis.file.events])
    if len(events) <= _MOST_PLAIN_EVENTS or any(map(charts.is_fuzzy, events.values())):
        return table
    points = [event["point"] for event in events.values()]
    has_one_unit = len({event.get("unit") for event in events.values()}) == 1
    span = sorted({min(points), max(points)}) if has_one_unit else []
    return table | {"folded": {"count": f"{len(events):,}", "span": span}}


def _ranges(analysis: Analysis) -> Iterable[Section]:
    file = analysis.file
    on_cards = set(file.focus_ids[:_MOST_CARDS])
    inner_gates = [gate for gate in file.gates if gate.limits and gate.id not in analysis.headline_kinds]

    for tree in file.event_trees:
        if tree.threats:
            names = [tree.id, *greatest_first(analysis, tree.threats)]
            yield range_table(analysis, f"Threats: {tree.name}", names, has_sum=True)
    lists = (
        ("Top events", file.top_gates),
        ("Other gates with limits", inner_gates),
        ("Groups of outcomes", file.groups),
    )
    for title, members in lists:
        names = greatest_first(analysis, members)
        if set(names) - on_cards:
            yield range_table(analysis, title, names)
    for tree in file.event_trees:
        names = sorted((outcome.id for outcome in tree.outcomes), key=lambda name: analysis.by_id[name]["rank"])
        yield range_table(analysis, f"Outcomes: {tree.name}", names)


def _loss(analysis: Analysis, total: Result) -> Section:
    file = analysis.file
    counted = set(total["outcomes"])
    rows = [
        {"element": outcome, "is_drivable": True, "loss": _loss_in_words(outcome)}
        | {"is_inexact": bounds.is_bounded(analysis.by_id[outcome.id])}
        | analysis.by_id[outcome.id]["expected_loss"]
        for outcome in file.outcomes
        if outcome.id in counted
    ]
    whole = {"id": f"expected loss in {total['unit']}", "element": Element(id="loss"), "is_loss": True, **total}
    whole["is_inexact"] = any(one["is_inexact"] for one in rows)
    return {
        "card": card_of(whole, fuzzy_first=file.method.headline == "fuzzy"),
        "table": table_of("Outcomes by expected loss", sorted(rows, key=lambda one: one["rank"])),
        "left_out": len(analysis.results["outcomes"]) - len(rows),
    }


def _loss_in_words(outcome: Outcome) -> str:
    low, *_, high = trapezoid(outcome.loss or 0.0)
    return " to ".join(dict.fromkeys(f"{end:,.12g}" for end in (low, high))) + f" {outcome.loss_unit}"
