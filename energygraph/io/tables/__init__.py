"""A set of named tables, kept as a folder of CSV files or as the sheets of one workbook."""
