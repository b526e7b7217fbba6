"""The REST routes. They call the same services as the pages."""
