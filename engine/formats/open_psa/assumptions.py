"""What the reader assumed that can make a result wrong. The study keeps it as `assumed`, so that every run warns."""

from engine.formats.mission_time import ASSUMED_HOURS
from engine.formats.open_psa import periodic_tests, units
from engine.formats.open_psa.definitions import Draft
from engine.formats.open_psa.expressions import Expressions
from engine.formats.open_psa.markup import ASSUMED_ATTRIBUTES
from engine.study.parts import Document
from engine.study.problems import listed, shown

_MOST_WITH_FIGURES = 8
_TO_SETTLE = (
    "To settle a value, take any conversion out of the model, and give each product of a rate or a time with plain "
    "numbers a parameter that declares the unit of that rate or time."
)


def _note_doubts(draft: Draft, expressions: Expressions) -> list[str]:
    """Tell of the values that have two readings, and return those sentences."""
    doubts = list(expressions.doubts)
    if not doubts:
        return []
    told = [sentence.replace("{}", shown(owner)) for owner, sentence in doubts[:_MOST_WITH_FIGURES]]
    if others := dict.fromkeys(shown(owner) for owner, _ in doubts[_MOST_WITH_FIGURES:]):
        told.append(f"There are two readings of {listed(others, most=50)} too.")
    told.append(_TO_SETTLE)
    for sentence in told:
        draft.notes.add(sentence)
    return told


def assumed(draft: Draft, expressions: Expressions, mission_hours: float | None) -> Document:
    """Gather this reading's assumptions, and those that came with an exported study."""
    timings = {
        (event["test_interval"], event.get("test_offset", 0) % event["test_interval"])
        for event in draft.sections["events"]
        if event.get("test_interval")
    }
    sentences = {
        "units": [*_note_doubts(draft, expressions), *draft.notes.sentences(units.UNDECLARED, units.SCALED_IN_YEARS)],
        # Where all tests fall together, the raised rate that stands for a repair errs upwards.
        "tests": draft.notes.sentences(periodic_tests.LATE_START, *[periodic_tests.WITH_REPAIR] * (len(timings) > 1)),
    }
    found: Document = {key: draft.own[name] for key, name in ASSUMED_ATTRIBUTES.items() if name in draft.own}
    found |= {key: " ".join([found[key], *said] if key in found else said) for key, said in sentences.items() if said}
    if expressions.needs_mission_time and not mission_hours:
        found["mission_time"] = ASSUMED_HOURS / expressions.study_hours
    return found
