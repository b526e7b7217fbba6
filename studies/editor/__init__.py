"""The Model page, on which a lead edits a study, and History.

Start at `views.model`, which chooses one of the `forms` and shows the `listing`. `history` undoes and restores.
"""
