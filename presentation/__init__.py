"""Results as people read them. No Django."""
