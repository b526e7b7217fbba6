"""What the forms of a study's settings share. Unlike the editor's, they are not merged with another lead's change."""

from collections.abc import Mapping
from typing import Any

from django import forms

from accounts.models import User
from studies import revisions
from studies.documents import Document
from studies.models import Study


class EditForm(forms.Form):
    """Knows the revision that it was filled in from, and saves a new one."""

    summary = ""
    based_on = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Mapping[str, Any] | None, study: Study, initial: Mapping[str, Any]) -> None:
        super().__init__(data, initial={**initial, "based_on": study.revision_number})
        self.study = study

    def apply(self, document: Document) -> Document:
        raise NotImplementedError

    def save(self, by: User) -> bool:
        """False, with the reason among the form's errors, if the form is faulty or somebody else came first."""
        if not self.is_valid():
            return False
        if self.apply(revisions.current_document(self.study)) == revisions.current_document(self.study):
            return True
        try:
            revisions.edit(self.study, self.apply, by, self.summary, based_on=self.cleaned_data["based_on"])
        except revisions.EditConflict as conflict:
            self.add_error(None, str(conflict))
            # Now that they have been told, the same form may be saved on top of the other's work.
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["based_on"] = self.study.revision_number
            return False
        return True
