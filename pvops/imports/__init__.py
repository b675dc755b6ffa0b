"""Uploads and fleet imports, with review and undo."""
