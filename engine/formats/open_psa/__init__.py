"""The Open-PSA Model Exchange Format: `reading` makes a study of a model, and `writing` a model of a study.

In reading, `files` parses, `definitions` resolves names, and `events`, `formulas` and `event_trees` fill a `draft`.
"""
