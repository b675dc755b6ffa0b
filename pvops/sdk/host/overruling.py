"""Two answers about trouble that no model's sums may change."""

from pvops.sdk.records import Records
from pvops.sdk.results import Result
from pvops.text import Text

NEVER_WAITS = Text("Have it made safe today: a fault that may be dangerous never waits.")
OVER = Text("It is over, so it loses nothing more, and there is no date to fix it by.")


def overruled(result: Result, records: Records | None) -> Result:
    """A danger never waits, and what is over has no date and no future loss."""
    if records is None or records.trouble is None:
        return result
    if records.trouble.safety:
        # A model that knows this itself keeps its figures.
        agrees = result.fix_by == records.today and result.headline == NEVER_WAITS
        return result if agrees else Result(headline=NEVER_WAITS, figures=[], fix_by=records.today)
    return Result(headline=OVER, figures=[]) if records.trouble.over else result
