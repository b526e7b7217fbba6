"""Event trees."""

from engine.formats.open_psa.draft import Draft
from engine.formats.open_psa.events import Events
from engine.formats.open_psa.formulas import Formulas
from engine.formats.open_psa.markup import unsupported


def add_event_trees(draft: Draft, formulas: Formulas, events: Events) -> None:
    for tree in draft.model.of_kind["event-tree"]:
        draft.faults.append(unsupported(tree.element, "Remove it."))
