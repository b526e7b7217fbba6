"""Which form the Model page's query asks for."""

import json
from collections.abc import Mapping

from django.http import QueryDict

from studies.documents import CAUSES
from studies.editing import barriers
from studies.editing.elements import by_id, causes_by_id
from studies.editor.forms.barrier import BarrierForm
from studies.editor.forms.base import ElementForm
from studies.editor.forms.cause import CauseForm
from studies.editor.forms.deletion import CauseDeletionForm, DeletionForm
from studies.editor.forms.drafting import DraftForm
from studies.editor.forms.event import EventForm
from studies.editor.forms.gate import GateForm
from studies.editor.forms.results import GroupForm, OutcomeForm
from studies.editor.forms.trees import ThreatForm, TreeForm
from studies.models import Revision

_FORMS: dict[str, type[ElementForm]] = {
    form.section: form for form in (EventForm, GateForm, TreeForm, ThreatForm, OutcomeForm, GroupForm, CauseForm)
}
# The section of the element that will use a new one, and in which of its keys, with what may be made for it.
_MAY_ADD = {
    ("", ""): ("events", "gates", "event_trees", "groups", CAUSES),
    ("gates", "inputs"): ("events", "gates"),
    ("gates", "rows"): ("events", "gates"),
    ("threats", "path"): ("events", "gates"),
    ("threats", "initiator"): ("events",),
    ("event_trees", "initiator"): ("events", "gates"),
    ("event_trees", ""): ("threats",),
}


def form_for(query: Mapping[str, str], data: QueryDict | None, revision: Revision) -> DraftForm | None:
    name, new, role = query.get("id", ""), query.get("new", ""), query.get("as", "")
    if cause := query.get("cause"):
        document = json.loads(revision.document)
        kind: type[DeletionForm | ElementForm] = CauseDeletionForm if "delete" in query else CauseForm
        return kind(data, revision, document, cause) if cause in causes_by_id(document) else None
    if not name and not new:
        return None
    document = json.loads(revision.document)
    found = by_id(document).get(name)
    if name and not found:
        return None
    section = found.section if found else ""
    if found and section == "event_trees":
        if new == "barrier" or query.get("barrier") in barriers.barriers_of(found.element):
            return BarrierForm(data, revision, document, name, "" if new else query["barrier"])
        if new and ("threats" in found.element) != (new == "threats"):
            return None
    if found and new and section == "gates":
        # The gate's type may have changed in the very save that led here.
        role = "rows" if found.element["type"] == "table" else "inputs"
    if new:
        may_add = new in _MAY_ADD.get((section, role), ())
        return _FORMS[new](data, revision, document, "", under=name, role=role) if may_add else None
    kind = DeletionForm if "delete" in query else _FORMS[section]
    return kind(data, revision, document, name)
