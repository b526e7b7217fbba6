"""The parts of common-cause groups, named so that they can stand wherever a page names an element."""

from engine.study.common_causes import CausePart
from engine.study.parts import Element
from engine.study.schema import Study as StudyFile


class NamedPart(Element):
    part: CausePart


def named_part(file: StudyFile, part: CausePart) -> NamedPart:
    cause = file.cause_of[part.members[0]]
    if len(part.members) == len(cause.members) > 2:
        who = f"all {len(part.members)} members together"
    else:
        names = " + ".join(file.elements[member].name for member in part.members)
        who = f"{names}, {'together' if len(part.members) > 1 else 'alone'}"
    # Not validated, since a part's name is no id.
    return NamedPart.model_construct(id=part.name, label=f"{cause.name}: {who}", part=part)
