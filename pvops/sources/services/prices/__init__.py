"""Spot prices, fetched for each price area or uploaded for one system."""

from pvops.sources.services.prices.lists import spot, unpaid_hours

__all__ = ["spot", "unpaid_hours"]
