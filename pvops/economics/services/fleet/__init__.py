"""Fleet statistics: `years` keeps a small row for each system and year, and `report` adds them up."""
