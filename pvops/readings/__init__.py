"""The series store, and what loggers push."""
