"""Panels, seats, invitations, questions and ratings, and the expert's pages. Knows nothing of trees or runs.

Start with `models`, then follow an answer: `questions` asks, `rating_form` shows the form, `answers` and `masses` read
its fields, `drafts` keeps them until Submit, `ratings` picks the answers that count, and `seat_status` says whose can
be weighed. `file_import` brings a study file's panel in, and `changes` takes that back. Every change to a panel is made
under `panels.locked`.
"""
