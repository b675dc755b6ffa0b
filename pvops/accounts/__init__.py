"""Users, organisations, members and API tokens."""
