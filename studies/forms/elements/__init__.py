"""The editor's side panel: one form for each kind of element."""

from studies.forms.elements.base import ElementForm
from studies.forms.elements.cause import CauseForm
from studies.forms.elements.event import EventForm
from studies.forms.elements.gate import GateForm
from studies.forms.elements.results import GroupForm, OutcomeForm
from studies.forms.elements.trees import ThreatForm, TreeForm

FORMS: dict[str, type[ElementForm]] = {
    form.section: form for form in (EventForm, GateForm, TreeForm, ThreatForm, OutcomeForm, GroupForm, CauseForm)
}
