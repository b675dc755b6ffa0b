"""Runs cost and failure models on the records; fleet statistics."""
