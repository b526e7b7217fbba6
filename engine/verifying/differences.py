"""Stored results beside recomputed ones, place by place. The stored ones may have any shape, so they have no type."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from engine.results import SECTIONS, Results
from engine.study.parts import Document, at
from engine.study.problems import listed, shown

TOLERANCE = 1e-9
Place = tuple[str | int, ...]

# A difference of two figures is only as good as they are. Pooled masses give those to 11 digits.
NOISE = 1e-10
_UNDERFLOW = 1e-300
# The fields whose keys are ids or counts. A key that is missing there was taken out, not added since.
_TABLES = {
    *SECTIONS,
    *("experts", "scenarios", "common_causes"),
    *("parts", "importance", "shares", "values", "variation", "verdicts", "crossings", "base", "figures"),
    *("leverage", "results", "by_order", "percentiles", "barriers", "judged", "unassigned", "peaks"),
    *("expected_losses", "measures", "averted", "cost_per_averted", "remaining"),
}
# Never add to these: no older bundle could hold a later section.
_FIRST_SECTIONS = {
    *SECTIONS,
    *("format", "engine", "experts", "weighting", "common_causes", "expected_loss", "timeline", "scenarios"),
    *("record_history", "robustness", "leverage", "monte_carlo", "warnings", "pooled"),
}
# What came with the study's one verdict. Only a bundle that has none of it may lack it.
WITH_THE_VERDICT: frozenset[Place] = frozenset(
    [
        *((section,) for section in ("verdict", "judged", "unassigned")),
        *((section, "*", "panel_span") for section in SECTIONS),
        *((one, "*", key) for one in ("event_trees", "outcomes", "groups") for key in ("cut_sets", "barriers")),
        *(("scenarios", "*", key) for key in ("verdict", "judged", "fuzzy", "peaks")),
        *(("robustness", "variations", "*", key) for key in ("verdict", "judged")),
        *(("robustness", *place, "*", "worst") for place in (("base",), ("variations", "*", "figures"))),
        *(("record_history", key) for key in ("judged", "overall")),
    ]
)
# What came with the keys for losses and measures. Only a bundle whose study has none of those may lack it.
WITH_DECISIONS: frozenset[Place] = frozenset(
    [("measures",), ("appraisal",), *(("expected_loss", "*", key) for key in ("loss_unit", "curves", "importance"))]
)
# A bundle may lack only these. A new section is among them by itself. For a new field within an older section, add its
# shape, such as ("gates", "*", "name"), or no older bundle will verify.
ADDED_SINCE_THE_FIRST_BUNDLES = (
    WITH_THE_VERDICT | WITH_DECISIONS | {(section,) for section in Results.__annotations__.keys() - _FIRST_SECTIONS}
)
_RELATIVE_TO_ONE = {"criticality", "variation", "consistency_ratio", "conflict", "information"}


@dataclass
class Findings:
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def differ(self, place: Place, how: str) -> None:
        self.differences.append(f"{written(place)}: {how}")

    def unequal(self, place: Place, stored: Any, computed: Any) -> None:
        self.differ(place, f"stored {shown(stored)}, recomputed {shown(computed)}")


def written(place: Place) -> str:
    """Write a place as a path.

    >>> written(("gates", "TOP", "fuzzy", "cuts", 0, 1))
    'gates.TOP.fuzzy.cuts[0][1]'
    """
    return "".join(f"[{key}]" if isinstance(key, int) else f".{shown(key, 220)}" for key in place).removeprefix(".")


def is_number(value: Any) -> bool:
    return isinstance(value, float) or (type(value) is int and abs(value) < 1e308)


def agree(stored: Any, computed: Any, scale: float = 0.0) -> bool:
    """Tell whether two values are the same, within the tolerance. Counts must be equal.

    `scale` is the size of the figures of which this one is a difference.

    >>> agree(1e-30, 1.0000000001e-30), agree(1e-30, 2e-30), agree(0.0, 1e-17, scale=0.3), agree(True, 1)
    (True, False, True, False)
    """
    if isinstance(computed, float) and is_number(stored):
        return math.isclose(stored, computed, rel_tol=TOLERANCE, abs_tol=max(NOISE * scale, _UNDERFLOW))
    return isinstance(stored, bool) == isinstance(computed, bool) and bool(stored == computed)


def compare(
    stored: Document, computed: Document, findings: Findings, later: frozenset[Place] = ADDED_SINCE_THE_FIRST_BUNDLES
) -> None:
    """Add each difference to the findings. A shape in `later` may be missing, if it is so everywhere."""
    walk = _Walk(findings)
    walk.visit(stored, computed, (), (), [])
    added = []
    for shape, places in walk.missing.items():
        # A field that was added since is missing wherever it could be.
        if shape in walk.present or shape not in later:
            for place in places:
                findings.differ(place, "missing from the stored results")
        else:
            added.append(written(shape))
    if added:
        findings.notes.append(f"This version also computes {listed(added)}, which the bundle does not hold.")


class _Walk:
    """A walk through both results at once. A shape is a place with * for each id and position."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.present: set[Place] = set()
        self.missing = defaultdict[Place, list[Place]](list)

    def visit(self, stored: Any, computed: Any, place: Place, shape: Place, above: list[Any]) -> None:
        """Compare all that is at a place. `above` has the recomputed objects that hold it, the outermost first."""
        if isinstance(stored, dict) and isinstance(computed, dict):
            for key, inner in self._shared_keys(stored, computed, place, shape):
                self.visit(stored[key], computed[key], (*place, key), inner, [*above, computed])
        elif isinstance(stored, list) and isinstance(computed, list):
            if len(stored) != len(computed):
                self._findings.differ(place, f"stored {len(stored)} items, recomputed {len(computed)}")
            for index, (one, other) in enumerate(zip(stored, computed, strict=False)):
                self.visit(one, other, (*place, index), (*shape, "*"), above)
        elif not agree(stored, computed) and not agree(stored, computed, _scale(shape, above)):
            self._findings.unequal(place, stored, computed)

    def _shared_keys(
        self, stored: Document, computed: Document, place: Place, shape: Place
    ) -> Iterator[tuple[str, Place]]:
        """Yield each key that both have, with its shape, and note those that only one has."""
        is_table = bool(shape) and shape[-1] in _TABLES
        for key in computed:
            inner = (*shape, "*" if is_table else key)
            if key in stored:
                self.present.add(inner)
                yield key, inner
            elif is_table or computed[key] not in ({}, []):
                self.missing[inner].append((*place, key))
        for key in stored:
            if key not in computed:
                self._findings.differ((*place, key), "stored, but this version does not compute it")


def _scale(shape: Place, above: list[Any]) -> float:
    """Find the size of the figures of which the one with this shape is a difference."""
    name = next((key for key in reversed(shape) if key != "*"), "")
    if name in _RELATIVE_TO_ONE:
        return 1.0
    if shape[-3:-1] == ("importance", "*"):
        result, measures = above[-3], above[-1]
        scales = {
            "birnbaum": result["point"] * max(measures.get("raw") or 1.0, 1.0),
            "reduction": result["point"],
            "fwi": result["fuzzy"]["support"][1],
        }
        return float(scales.get(str(name), 0.0))
    if name == "swing":
        return float(max(above[-1]["low"], above[-1]["high"]))
    return float(above[-1]["mean"]) if name == "standard_error" else 0.0


def rows_at(data: Any, *place: str | int) -> list[Document]:
    """Look up the list of objects at a place, or an empty one."""
    found = at(data, *place)
    return found if isinstance(found, list) and all(isinstance(row, dict) for row in found) else []
