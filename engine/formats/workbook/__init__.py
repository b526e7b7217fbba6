"""A whole study as a workbook, laid out from the schema."""
