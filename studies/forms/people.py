"""A study's leads and reviewers."""

from django import forms
from django.http import QueryDict

from accounts.forms import AddressField
from accounts.models import User
from studies.models import Role, Study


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
