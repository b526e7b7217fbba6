"""Starting, copying and deleting a study."""

from django import forms
from django.http import QueryDict

from studies.access import sees_experts
from studies.editing.blanks import BLANKS
from studies.models import Study


class BlankStudyForm(forms.Form):
    title = forms.CharField(max_length=300)
    kind = forms.ChoiceField(choices=[(kind, blank.name) for kind, blank in BLANKS.items()], initial="fault-tree")


class CopyForm(forms.Form):
    title = forms.CharField(label="Title of the copy")
    with_panel = forms.BooleanField(
        required=False,
        label="Also copy the panel and its submitted ratings",
        help_text="The ratings are recorded as imported. Leave this off to have a new panel rate the same model.",
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        super().__init__(data, initial={"title": f"{' '.join(study.title.split())} (copy)"})
        if not sees_experts(study):
            del self.fields["with_panel"]


class DeleteForm(forms.Form):
    title = forms.CharField(
        label="To confirm, type the study's title", widget=forms.TextInput(attrs={"autocomplete": "off"})
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        super().__init__(data)
        self.study = study

    def clean_title(self) -> None:
        # A title from a file may hold line breaks, which cannot be typed here.
        if self.cleaned_data["title"].split() != self.study.title.split():
            raise forms.ValidationError("That is not this study's title, so nothing was deleted.")
