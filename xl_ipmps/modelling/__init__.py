"""A plant built in code, row by row, with the defaults that the sheets have."""
