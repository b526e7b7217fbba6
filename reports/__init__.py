"""What leaves the application as a file: the report of a run, its workbook, its charts and its bundle.

`keeping` queues a file, and `making` makes it from a `subject`, in the `child` process that `supervising` watches.
For a report, `content` and `figures` write a `document` of plain data, which `pdf` and `word` each set.
"""
