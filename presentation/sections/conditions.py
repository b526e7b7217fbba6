"""Conditions, such as the weather. They are marked as such, and are neither causes nor barriers."""

from engine.study.gates import Gate
from engine.study.references import ids_used_by
from engine.study.schema import Study
from presentation.analysis import AnalysedFile
from presentation.spans import Span

CONDITION = Span("(condition)", "muted")


def is_condition(analysis: AnalysedFile, id: str) -> bool:
    """Tell whether an event is a condition, or a gate or a common cause's part is made of nothing else."""
    if analysis.file.conditions and id in analysis.parts:
        return analysis.file.conditions.issuperset(analysis.parts[id].members)
    return is_made_of_conditions(analysis.file, id)


def is_made_of_conditions(file: Study, id: str) -> bool:
    """Tell the same of an event or a gate in any study, which may be a draft."""
    waiting, seen = [id], {id}
    if not file.conditions:
        return False
    for one in waiting:
        if isinstance(gate := file.elements.get(one), Gate) and not gate.has_chances:
            waiting += (inputs := {*ids_used_by(gate)} - seen)
            seen |= inputs
        elif one not in file.conditions:
            return False
    return True


def role_of(analysis: AnalysedFile, id: str) -> str:
    """Give the cell that marks a condition in a CSV file and in the terminal."""
    return "condition" if is_condition(analysis, id) else ""
