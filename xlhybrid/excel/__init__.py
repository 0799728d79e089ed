"""Everything that knows about Excel: cells, the VBA wrapper, the add-in and the workbooks."""
