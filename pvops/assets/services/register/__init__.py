"""The systems that an organisation keeps, many at a time."""
