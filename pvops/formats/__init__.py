"""Turns the bytes of a file into series or records. No Django."""
