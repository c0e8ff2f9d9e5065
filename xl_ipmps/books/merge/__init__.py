"""Puts our sheets into the user's .xlsx or .xlsm file, leaving the user's parts byte for byte.

Loading and saving with a spreadsheet library would lose stored formula results, text boxes,
sparklines and more. So we render our sheets as a workbook of their own and move its parts over.
"""
