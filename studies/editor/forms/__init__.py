"""The editor's side panel: one form for each kind of element.

`choosing.form_for` picks the form. `drafting.DraftForm.save` is what each does when it is sent, and `base.ElementForm`
has the fields that all elements share.
"""
