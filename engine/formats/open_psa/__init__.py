"""The Open-PSA Model Exchange Format: `reading` makes a study of a model, and `writing` a model of a study.

In reading, `files` finds the files, `markup` parses them and `definitions` resolves names. `events`, `gates` and
`event_trees` then fill a draft of the study, with `paths` and with `values` from `expressions`, which draws on
`arithmetic`, `units` and `periodic_tests`.
In writing, `writers` makes the events and the gates.
"""
