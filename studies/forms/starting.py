from django import forms

from studies.editing.blanks import BLANKS


class BlankStudyForm(forms.Form):
    title = forms.CharField(max_length=300)
    kind = forms.ChoiceField(choices=[(kind, blank.name) for kind, blank in BLANKS.items()], initial="fault-tree")
