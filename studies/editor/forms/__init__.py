"""The editor's side panel: one form for each kind of element, laid out by hand.

Start at `base`. What each does when it is sent is `studies.forms.drafts.DraftForm.save`.
"""
