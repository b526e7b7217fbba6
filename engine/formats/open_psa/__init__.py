"""The Open-PSA Model Exchange Format: `reading` makes a study of a model, and `writing` a model of a study."""
