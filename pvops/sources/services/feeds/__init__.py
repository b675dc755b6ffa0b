"""Feeds, which poll a portal or a device for a system's readings."""
