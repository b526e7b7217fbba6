"""Keeping and serving the files of a run: its report, its workbook, its charts and its bundle.

`views` has the Report tab, and `kinds` the files that it offers. `exports` queues and keeps each one. `subject` reads
from the database what a file shows, and `presentation.report` makes it.
"""
