"""Bringing in a history of faults from a spreadsheet."""
