"""Files as people bring them, turned into series and records. No Django."""

from pvops.formats.contents import FileContents, Question
from pvops.formats.reader import read_file
from pvops.formats.writing import write_table

__all__ = ["FileContents", "Question", "read_file", "write_table"]
