"""The panel's weights, the variations and the leverage as tables for a terminal."""

from collections.abc import Iterator
from typing import Any

from elicitree.printing.tables import Cell, label_of, ranking, table
from engine.notation import figure
from engine.study.schema import Study

_VARIATIONS = {"weights": "{} weights", "pooling": "{} pooling", "score": "{} score", "without": "without {}"}


def survival_sections(study: Study, results: dict[str, Any]) -> Iterator[str]:
    if robustness := results.get("robustness"):
        yield from (_variations(name, robustness) for name in robustness["results"])
    for name, events in results.get("leverage", {}).items():
        rows = [[one["event"], label_of(study, one["event"]), one["low"], one["high"], one["swing"]] for one in events]
        header = ["Id", "Label", "At the lowest", "At the highest", "Swing"]
        yield ranking(f"How far the answers given move {name}", header, rows)


def expert_sections(results: dict[str, Any]) -> Iterator[str]:
    weighting = results["weighting"]
    keys = ["weight", *(("calibration", "information") if weighting["method"] == "calibration" else ())]
    rows = [[name, *(one[key] for key in keys)] for name, one in results["experts"].items()]
    yield table("Experts", ["Id", *map(str.capitalize, keys)], rows)
    if pair := weighting.get("worst_pair"):
        ratio, given, suggested, mended = (
            figure(value, plain=True)
            for value in (weighting["consistency_ratio"], pair["given"], pair["suggested"], pair["ratio_without"])
        )
        yield (
            f"The comparisons' consistency ratio is {ratio}. With {' over '.join(pair['experts'])} at {suggested} "
            f"in place of {given}, it would be {mended}."
        )


def _variations(name: str, robustness: dict[str, Any]) -> str:
    rows = [["as analysed", *_cells(robustness["base"][name])]]
    for one in robustness["variations"]:
        cells = _cells(one["figures"][name]) if one["figures"] else [None, None, "", one["reason"]]
        rows.append([_VARIATIONS[one["kind"]].format(one["value"]), *cells])
    return table(f"Variations of {name}", ["Variation", "Point", "Fuzzy", "Verdict", "Leading causes"], rows)


def _cells(figures: dict[str, Any]) -> list[Cell]:
    verdicts = [figures["verdict"][key] for key in ("point", "fuzzy")] if "verdict" in figures else []
    return [figures["point"], figures["fuzzy"], " / ".join(dict.fromkeys(verdicts)), ", ".join(figures["leaders"])]
