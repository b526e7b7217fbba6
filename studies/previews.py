"""What the previews of a replacement and of a restore share."""

from typing import Any

from studies.change_lines import panel_lines
from studies.documents import Document
from studies.editing.differences import differences
from studies.models import Study
from studies.revisions import current_document
from studies.tracking import Effects

_MOST = 100


def preview_of(study: Study, before: Document, effects: Effects) -> dict[str, Any]:
    """The context of `parts/preview.html`. Call this before the step is rolled back."""
    changes, lines = differences(before, current_document(study)), panel_lines(study, effects.panel)
    # Every expert is listed, however many ratings follow.
    most_lines = _MOST + sum(line.kind == "Expert" for line in lines)
    return {
        "notes": effects.notes,
        "deleted_records": effects.records.deleted.total(),
        "kept_records": effects.records.kept.total(),
        "changes": changes[:_MOST],
        "more_changes": len(changes[_MOST:]),
        "panel_lines": lines[:most_lines],
        "more_panel_lines": len(lines[most_lines:]),
    }
