"""The series store and uploads."""
