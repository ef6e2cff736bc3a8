"""Everything that a file format needs. docs/plugins.md shows the way."""

from rwa import limits
from rwa.files.records import (
    Format,
    Link,
    Records,
    Traffic,
    Writer,
    Written,
    could_be_degrees,
    located,
    look_like_degrees,
    lost,
    number,
)
from rwa.files.rules import great_circle_km
from rwa.files.source import Source
from rwa.model.documents import dumps, instance_document, instance_entries
from rwa.report.cells import as_text, from_text

__all__ = [
    "Format",
    "Link",
    "Records",
    "Source",
    "Traffic",
    "Writer",
    "Written",
    "as_text",
    "could_be_degrees",
    "dumps",
    "from_text",
    "great_circle_km",
    "instance_document",
    "instance_entries",
    "limits",
    "located",
    "look_like_degrees",
    "lost",
    "number",
]
