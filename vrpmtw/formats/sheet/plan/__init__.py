"""A plan as a spreadsheet, out and back in."""
