"""Weather, prices and feeds, fetched from outside."""
