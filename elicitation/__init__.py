"""Panels, seats, invitations, questions and ratings, and the expert's pages. Knows nothing of trees or runs."""
