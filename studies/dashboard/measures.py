"""The importance measures in words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    key: str
    name: str
    meaning: str
    formula: str


MEASURES = (
    Measure(
        "criticality",
        "Criticality",
        "The part of the result that would go if the event could never occur.",
        "(P − P₀) / P",
    ),
    Measure(
        "fwi",
        "Fuzzy weighted index",
        "How far the whole fuzzy result moves if the event could never occur.",
        "Σ over α of |Δ lower| + |Δ upper|",
    ),
    Measure("birnbaum", "Birnbaum", "How strongly the result responds to the event's own value.", "P₁ − P₀"),
    Measure("reduction", "Risk reduction", "How much the result falls if the event could never occur.", "P − P₀"),
    Measure("raw", "Risk achievement worth", "How many times greater the result is if the event is certain.", "P₁ / P"),
    Measure(
        "rrw",
        "Risk reduction worth",
        "How many times smaller the result is if the event could never occur; ∞ where it needs the event.",
        "P / P₀",
    ),
    Measure(
        "fussell_vesely",
        "Fussell–Vesely",
        "The share of the cut sets that hold the event.",
        "Σ P(cut sets with it) / Σ P(all cut sets)",
    ),
    Measure(
        "structural",
        "Structural",
        "How often the event stands in small cut sets, whatever its value.",
        "Σ 1/order of cut sets with it / number of cut sets",
    ),
)
