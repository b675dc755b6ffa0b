"""Entering what a kWh is worth. `pvops.metering.worth` applies it."""
