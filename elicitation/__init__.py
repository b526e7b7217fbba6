"""Panels, seats, invitations, questions and ratings, and the expert's pages. Knows nothing of trees or runs.

Start with `models`, then follow an answer: `questions` asks, `drafts` keeps what is typed until Submit, `ratings` picks
the answers that count, and `standing` says whose can be weighed. Every change takes `panels.locked`.
"""
