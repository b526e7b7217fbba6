"""Changes to a revision's document, which may be an incomplete draft. Only `saving` and `history` use the database."""
