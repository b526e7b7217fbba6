"""Changes to a revision's document, which may be an incomplete draft.

The forms of `studies.editor` and of other features change a copy with the functions here. `saving.save` then stores it,
and `merging` carries it over whatever others have saved in the meantime.
"""
