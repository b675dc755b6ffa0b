"""What fetching weather, prices and feeds have in common."""

from pvops.metering.sources.status import Failure, failing_sources

__all__ = ["Failure", "failing_sources"]
