"""A run's warnings, for a reader who knows its elements by their labels."""

from engine.study.parts import ELEMENT_SECTIONS
from presentation.analysis import Analysis, Result


def apart_from_splits(analysis: Analysis) -> list[Result]:
    """Leave out the warning of each event that is marked as split, which is told on its own."""
    return [one for one in analysis.results["warnings"] if one["code"] != "split-panel" or one["where"] == "events"]


def place_of(analysis: Analysis, warning: Result) -> str:
    """What a path such as `events.PUMP` stands for."""
    section, _, rest = str(warning["where"]).partition(".")
    if section in ELEMENT_SECTIONS and rest in analysis.file.elements:
        return analysis.name_of(rest)
    return ": ".join(filter(None, [section.replace("_", " ").capitalize(), rest]))
