"""The editor's side panel: one form for each kind of element, laid out by hand.

Start at `base`, whose `DraftForm.save` is what each does when it is sent.
"""
