"""Delimited text: CSV, TSV, spaced columns, and a workbook's sheet."""
