"""Reading inputs, and writing outputs so that a failed run leaves earlier ones whole."""

from spec_compiler.files.faults import refuse_unwritable, unwritable
from spec_compiler.files.reading import read_bytes, read_spec, unreadable
from spec_compiler.files.streams import is_stream
from spec_compiler.files.writing import Outputs, outputs, utf8

__all__ = [
    "Outputs",
    "is_stream",
    "outputs",
    "read_bytes",
    "read_spec",
    "refuse_unwritable",
    "unreadable",
    "unwritable",
    "utf8",
]
