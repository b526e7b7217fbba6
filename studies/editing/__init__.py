"""Changes to a revision's document, which may be an incomplete draft. Only `saving` and `history` use the database.

The forms in `studies.forms.elements` change a copy with the functions here. `saving.save` then stores it, and `merging`
carries it over whatever others have saved in the meantime.
"""
