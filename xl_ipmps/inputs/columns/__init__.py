"""The Columns sheet, on which the planner says what each table and column is."""
