from django.http import QueryDict

from studies.documents import Document
from studies.editing import removing
from studies.forms.elements.drafting import DraftForm
from studies.models import Revision


class DeletionForm(DraftForm):
    template = "deletion"

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document, name: str) -> None:
        super().__init__(data, revision, document)
        self.name = name
        self.consequences = removing.consequences(document, self.known[name])

    @property
    def title(self) -> str:
        return f"Delete the {self.known[self.name].kind} “{self.known[self.name].name}”?"

    def apply(self) -> str:
        found = self.known[self.name]
        removing.remove(self.document, found)
        return f"Deleted the {found.kind} “{found.name}”"
