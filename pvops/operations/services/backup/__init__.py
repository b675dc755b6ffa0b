"""A whole installation in one ZIP file that does not depend on the kind of database.

manifest.json      the version, its migrations, and each table's columns and row count
secret-key         signs sessions and links, and encrypts feed keys
tables/NAME.jsonl  a JSON array for each row
data/…             the data folder's files
"""

from pvops.operations.services.backup.files import FOLDER
from pvops.operations.services.backup.manifest import Manifest
from pvops.operations.services.backup.restoring import restore, verify
from pvops.operations.services.backup.saving import save, write

__all__ = ["FOLDER", "Manifest", "restore", "save", "verify", "write"]
