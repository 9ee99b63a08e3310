"""Cells in rows and columns, as text, worksheets or Parquet, and other text with one row a line."""
