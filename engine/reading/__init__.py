"""Files as historians saved them, read into a Panel with a report of what was understood."""

from engine.reading.assembly.side_files import SideFile, read_conversions, read_side_file, read_table
from engine.reading.limits import MAX_FILE_BYTES, MAX_PATH_BYTES
from engine.reading.read_settings import ReadSettings
from engine.reading.reader import Reading, read
from engine.reading.report import Question

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_PATH_BYTES",
    "Question",
    "ReadSettings",
    "Reading",
    "SideFile",
    "read",
    "read_conversions",
    "read_side_file",
    "read_table",
]
