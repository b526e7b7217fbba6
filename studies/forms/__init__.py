"""The lead's forms."""
