"""Cells, areas and dates as spreadsheets have them, for input, reports and files alike."""
