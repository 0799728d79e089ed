"""The spreadsheet functions. Each is also a plain Python function."""
