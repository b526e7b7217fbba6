"""The gates whose figure is not the product of their inputs', since those are proof-tested on schedules."""

from collections.abc import Mapping, Sequence

from engine.logic.formulas import inputs_first
from engine.study.proof_tests import timings_of
from engine.study.schema import Study as StudyFile

TOGETHER, STAGGERED = "Tested together", "Tests staggered"
MEANINGS = {
    TOGETHER: f"“{TOGETHER}” marks a gate whose inputs are at their worst together, which raises it.",
    STAGGERED: f"“{STAGGERED}” marks a gate whose inputs are at their worst at different times.",
}


def schedule_marks(file: StudyFile, inputs: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Mark each gate that needs several inputs at once, of which two or more rest on different tested events."""
    if not (timings := timings_of(file)):
        return {}
    # Two of the tested events beneath an id, and two of their offsets, are enough to tell.
    events = {id: {id} for id in timings}
    offsets = {id: {timing.offset} for id, timing in timings.items()}
    needing_several = {gate.id for gate in file.gates if gate.type == "and" or (gate.k or 0) > 1}
    marks = {}
    for id in inputs_first(list(inputs), inputs):
        if tested := {one for one in inputs.get(id, ()) if one in events}:
            events[id] = set(sorted({event for one in tested for event in events[one]})[:2])
            offsets[id] = set(sorted({offset for one in tested for offset in offsets[one]})[:2])
            if id in needing_several and len(tested) > 1 and len(events[id]) > 1:
                marks[id] = TOGETHER if len(offsets[id]) == 1 else STAGGERED
    return marks
