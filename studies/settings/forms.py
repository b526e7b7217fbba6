"""A study's title and description."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict

from accounts.forms import AddressField
from accounts.models import User
from studies import revisions
from studies.documents import Document
from studies.editing.elements import put
from studies.forms.editing import EditForm
from studies.forms.fields import TextField
from studies.models import Role, Study


class AboutForm(EditForm):
    summary = "Changed the title or the description"

    title = TextField()
    description = TextField(
        required=False,
        help_text="Experts read this before they rate, so leave out results that could sway them.",
        widget=forms.Textarea(attrs={"rows": 5}),
    )
    source = TextField(required=False, help_text="The paper, report or project that the study comes from.")
    shows_numbers = forms.BooleanField(
        required=False,
        label="Show experts the number under each term",
        help_text="Few would guess that “Medium” can mean 1 in 200. Hide the numbers if they would anchor your panel.",
    )

    def __init__(self, data: Mapping[str, Any] | None, study: Study) -> None:
        model = revisions.current_model(study)
        initial = {"title": study.title, "description": model.description, "source": model.source}
        super().__init__(data, study, initial | {"shows_numbers": study.panel.shows_numbers})

    def apply(self, document: Document) -> Document:
        put(document, **{key: self.cleaned_data[key] for key in ("title", "description", "source")})
        return document


class NewMemberForm(forms.Form):
    email = AddressField()
    role = forms.TypedChoiceField(choices=Role.choices, coerce=Role, initial=Role.REVIEWER)


class MemberForm(forms.Form):
    """What the buttons beside a member post."""

    REMOVE = "remove"

    change = forms.ChoiceField(choices=[*Role.choices, (REMOVE, "Remove")])

    def __init__(self, data: QueryDict, study: Study) -> None:
        super().__init__(data)
        self.fields["member"] = forms.ModelChoiceField(User.objects.filter(memberships__study=study))
