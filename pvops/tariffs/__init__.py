"""What a kWh is worth."""
