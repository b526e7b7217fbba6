"""The published examples' methods, for other studies to start from."""

from dataclasses import dataclass
from typing import Any

from engine.study.parts import as_document
from engine.study.schema import Study as StudyFile
from studies.examples import example

# To add a preset, add an example's name here. Its choices, and the line about them, are read from its file.
PRESET_EXAMPLES = ("offshore-pipeline", "platform-gas-leak", "subsea-leak", "xinda-pipeline", "drilling-kick")
_RECONSTRUCTED = {"drilling-kick": "He and others (2018), as we reconstruct it"}

_WEIGHTS = {
    "equal": "equal experts",
    "profile": "experts weighted by profile",
    "pairwise": "experts compared in pairs",
    "given": "weights given by the lead",
    "calibration": "experts weighted by questions with known answers",
}
_CONVERSIONS = {"onisawa": "Onisawa's conversion", "none": "no conversion"}


@dataclass(frozen=True)
class Preset:
    key: str
    file: StudyFile

    @property
    def name(self) -> str:
        """The authors and the year."""
        if self.key in _RECONSTRUCTED:
            return _RECONSTRUCTED[self.key]
        authors, bracket, _ = (self.file.source or "").partition(")")
        return authors + bracket if bracket else self.file.title or self.key

    @property
    def choices(self) -> dict[str, Any]:
        return choices_of(self.file)

    @property
    def line(self) -> str:
        method, has_masses = self.file.method, any(event.masses for event in self.file.events)
        parts = [
            f"{len(self.file.terms)} terms",
            _WEIGHTS[method.weighting],
            f"{method.aggregation} pooling",
            _CONVERSIONS[method.conversion],
            f"{method.score.replace('-', ' ')} score",
            *([f"belief masses by {method.combination.title()}'s rule"] if has_masses else []),
            *(["the fuzzy value first"] if method.headline == "fuzzy" else []),
        ]
        return ", ".join(parts) + "."


def choices_of(file: StudyFile) -> dict[str, Any]:
    """The scale and the method, without the comparisons and the calibration, which suit only one panel."""
    method = as_document(file.method.model_copy(update={"pairwise": None, "calibration": None}))
    return {"scale": as_document(file.scale), **method}


def presets() -> dict[str, Preset]:
    return {name: Preset(name, example(name)) for name in PRESET_EXAMPLES}
