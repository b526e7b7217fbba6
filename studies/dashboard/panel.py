"""The panel behind a run: its weights, and where it differs or is split."""

from collections.abc import Iterable, Mapping

from presentation.analysis import Analysis
from studies.dashboard import charts
from studies.dashboard.sections import Section, leading_figure, leads_with_fuzzy, row
from studies.dashboard.variations import with_equal_weights
from studies.dashboard.verdicts import limit_verdict

_MOST_DISPUTED = 15
_MOST_SPLIT = 30
_MOST_COMPARED = 4


def panel(analysis: Analysis, seat_names: Mapping[str, str]) -> Section:
    rated = [row(analysis, event.id) for event in analysis.file.events if event.ratings is not None]
    compared = [one for one in rated if one.get("agreement") is not None]
    compared.sort(key=lambda one: (not one.get("split"), one["agreement"]))
    split = [one["element"] for one in rated if one.get("split")]
    shown = {
        "has_ratings": bool(rated),
        "equal": beside_equal_weights(analysis, analysis.file.focus_ids[:_MOST_COMPARED]),
        "agreement": [
            one | {"distance": 1 - one["agreement"], "length": round(100 * (1 - one["agreement"]), 1)}
            for one in compared[:_MOST_DISPUTED]
        ],
        "agreement_hidden": max(len(compared) - _MOST_DISPUTED, 0),
        "split": split[:_MOST_SPLIT],
        "split_ids": {event.id for event in split},
        "split_count": len(split),
        "split_hidden": max(len(split) - _MOST_SPLIT, 0),
    }
    return shown if analysis.results.get("pooled") else shown | _weights(analysis, rated, seat_names)


def _weights(analysis: Analysis, rated: list[Section], seat_names: Mapping[str, str]) -> Section:
    weights, weighting, experts = analysis.results["experts"], analysis.results["weighting"], analysis.file.experts
    lengths = charts.bar_lengths([weights[expert.id]["weight"] for expert in experts])
    sharing = {expert for one in rated for expert in one["shares"]}
    sharing |= {expert for event in analysis.file.events for expert in event.masses or ()}
    if pair := weighting.get("worst_pair"):
        names = [seat_names.get(expert, expert) for expert in pair["experts"]]
        pair = pair | {"names": names, "given": _ratio(pair["given"]), "suggested": _ratio(pair["suggested"])}
    return {
        "experts": [
            {"name": seat_names.get(expert.id, expert.id), "expert": expert, "length": length, **weights[expert.id]}
            | {"has_share": expert.id in sharing}
            for expert, length in zip(experts, lengths, strict=True)
        ],
        "weighting": weighting,
        "worst_pair": pair,
    }


def _ratio(value: float) -> str:
    return f"{round(value, 1):g} to 1" if value >= 1 else f"1 to {round(1 / value, 1):g}"


def beside_equal_weights(analysis: Analysis, names: Iterable[str]) -> list[Section]:
    return [one for name in names if (one := _beside_equal(analysis, name))]


def _beside_equal(analysis: Analysis, name: str) -> Section | None:
    if (equal := with_equal_weights(analysis, name)) is None:
        return None
    result, fuzzy_first = analysis.by_id[name], leads_with_fuzzy(analysis, name)
    return {
        "element": analysis.element(name),
        "unit": result.get("unit"),
        "weighted": leading_figure(analysis, name),
        "weighted_verdict": limit_verdict(result),
        "equal": equal["fuzzy" if fuzzy_first else "point"],
        "equal_verdict": equal["verdict"],
    }
