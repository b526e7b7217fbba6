"""A user's studies as wholes: listing, starting, copying, archiving and deleting them."""
