"""Everything that a file format needs. docs/plugins.md shows the way."""

from rwa.base import limits
from rwa.files.channels import wavelengths_in
from rwa.files.choices import Choices
from rwa.files.folding import folded
from rwa.files.identifiers import are_row_numbers, first_repeat
from rwa.files.interpretation import refuse_misspelt
from rwa.files.lengths import great_circle_km
from rwa.files.origin import volumes_of
from rwa.files.prices import one_currency
from rwa.files.quantities import Quantity, Unit
from rwa.files.records import (
    NO_RATE,
    Format,
    Link,
    Lit,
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
from rwa.files.source import Source
from rwa.files.volumes import TRAFFIC_VALUES, Volumes
from rwa.model.document_reading import instance_entries, instance_settings
from rwa.model.document_writing import dumps, instance_document
from rwa.model.parts import LENGTH_NAMES
from rwa.model.versions import FEATURES
from rwa.report.cells import as_text, from_text
from rwa.report.workbook import workbook_of

__all__ = [
    "FEATURES",
    "LENGTH_NAMES",
    "NO_RATE",
    "TRAFFIC_VALUES",
    "Choices",
    "Format",
    "Link",
    "Lit",
    "Quantity",
    "Records",
    "Source",
    "Traffic",
    "Unit",
    "Volumes",
    "Writer",
    "Written",
    "are_row_numbers",
    "as_text",
    "could_be_degrees",
    "dumps",
    "first_repeat",
    "folded",
    "from_text",
    "great_circle_km",
    "instance_document",
    "instance_entries",
    "instance_settings",
    "limits",
    "located",
    "look_like_degrees",
    "lost",
    "number",
    "one_currency",
    "refuse_misspelt",
    "volumes_of",
    "wavelengths_in",
    "workbook_of",
]
