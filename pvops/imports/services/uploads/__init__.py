"""Files of readings: accepted, read, shown to the sender where there is doubt, stored, and undone."""

from pvops.imports.services.uploads.importing import import_files
from pvops.imports.services.uploads.sending import IMPORT_JOB, accept, confirm, correct, discard, undo

__all__ = ["IMPORT_JOB", "accept", "confirm", "correct", "discard", "import_files", "undo"]
