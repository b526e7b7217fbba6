"""The form that says what goes with an element before deleting it."""

from django.http import QueryDict

from studies.documents import Document
from studies.editor import removal
from studies.editor.forms.drafting import DraftForm
from studies.models import Revision


class DeletionForm(DraftForm):
    template = "deletion"

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document, name: str) -> None:
        super().__init__(data, revision, document)
        self.name = name
        self.consequences = removal.consequences(document, self.peers[name])

    @property
    def title(self) -> str:
        return f"Delete the {self.peers[self.name].kind} “{self.peers[self.name].name}”?"

    def apply(self) -> str:
        found = self.peers[self.name]
        removal.remove(self.document, found)
        return f"Deleted the {found.kind} “{found.name}”"


class CauseDeletionForm(DeletionForm):
    parameter = "cause"
