"""Spot prices, fetched for each price area or uploaded for one system."""

from pvops.metering.prices.lists import spot

__all__ = ["spot"]
