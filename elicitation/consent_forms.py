from django import forms


class ConsentForm(forms.Form):
    conflict = forms.CharField(
        label="Conflict of interest, if any",
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Such as a stake in the decision, or having designed what you are to judge.",
    )


class ErasureForm(forms.Form):
    confirmed = forms.BooleanField(
        label="I understand that this cannot be undone",
        error_messages={"required": "Nothing was erased. Tick the box to confirm."},
    )
