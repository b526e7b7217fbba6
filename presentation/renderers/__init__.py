"""Blocks set for each medium: the page, the PDF, the DOCX, CSV, the workbook and the terminal."""
