"""What leaves the application as a document: the report of a run, its workbook, its charts and its bundle."""
