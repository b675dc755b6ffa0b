"""Files as people bring them, turned into series and records. No Django."""

from pvops.formats.reader import FileContents, read_file
from pvops.formats.writing import write_table

__all__ = ["FileContents", "read_file", "write_table"]
