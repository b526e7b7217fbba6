"""What drives a total of losses, and what it leaves out."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice

from engine.notation import counted, plural
from engine.results import TotalLoss
from engine.results.loss_shares import left_out_of
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.sections import table
from presentation.sections.conditions import is_condition, role_of
from presentation.words import clipped, joined, percent, sentences

_MOST_SHARES, _MOST_NAMED, _LONGEST_NAME = 4, 3, 80
_LEAST_SHARE = 0.01


def leading_causes(analysis: Analysis, total: TotalLoss) -> dict[str, float]:
    """Give the share of a total's point that would go without each cause, the greatest first."""
    shares = {id: one["criticality"] or 0.0 for id, one in total.get("importance", {}).items()}
    causes = (id for id in shares if shares[id] >= _LEAST_SHARE and not is_condition(analysis, id))
    return {id: shares[id] for id in sorted(causes, key=lambda id: -round(shares[id], 9))}


def by_share(analysis: Analysis, shares: Mapping[str, float]) -> list[tuple[str, list[Element]]]:
    """Write the first few of some falling shares, each with all the elements that have it."""
    alike = groupby((id for id in shares if shares[id] >= _LEAST_SHARE), key=lambda id: percent(shares[id]))
    return [(share, list(map(analysis.element, ids))) for share, ids in islice(alike, _MOST_SHARES)]


def quoted(elements: Sequence[Element], most: int = _MOST_NAMED) -> str:
    return joined((f"“{clipped(one.name, _LONGEST_NAME)}”" for one in elements), most)


def causes_in_words(analysis: Analysis, total: TotalLoss) -> str:
    shares = [
        f"{share} without {'any one of ' * (len(causes) > 1)}{quoted(causes)}"
        for share, causes in by_share(analysis, leading_causes(analysis, total))
    ]
    return f"The share of the point that would go is {'; '.join(shares)}." if shares else ""


def left_out_in_words(analysis: Analysis, total: TotalLoss) -> str:
    """Say which outcomes and branches a total does not count."""
    (without, apart), trees = left_out_of(analysis.file, total), analysis.file.missing_branches
    return sentences(
        without and f"It leaves out {counted(len(without), 'outcome')} with no such loss: {quoted(without)}.",
        apart
        and f"{quoted(apart)} {plural(len(apart), 'is', 'are')} in another total, since "
        f"{plural(len(apart), 'its value has', 'their values have')} another unit.",
        trees and f"It leaves out the branches of {quoted([*map(analysis.element, trees)])} that have no outcome.",
    )


@table(
    "loss-drivers",
    "unit event label role reduction criticality",
    is_offered=lambda results: any(total.get("importance") for total in results["expected_loss"]),
)
def driver_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for total in analysis.results["expected_loss"]:
        for id, measures in total.get("importance", {}).items():
            event = {"event": id, "label": analysis.element(id).label, "role": role_of(analysis, id)}
            yield {"unit": total["unit"], **event, **measures}
