"""Signing in, the account page, and the administrator's pages."""
