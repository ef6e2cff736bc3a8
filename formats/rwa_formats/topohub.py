"""Networks from the optional topohub package."""

import re
from importlib import import_module

from rwa import InputError
from rwa.formats import Records, Source
from rwa_formats import node_link

_KEY = re.compile(r"\w[\w.-]*(/\w[\w.-]*)+")


class TopoHub:
    """topohub:sndlib/germany50 and the like, from the topohub package."""

    extensions = ()

    def recognises(self, source: Source) -> float:
        return float(source.scheme == "topohub")

    def read(self, source: Source) -> Records:
        try:
            library = import_module("topohub")
        except ImportError as error:
            raise InputError("this needs the topohub package: pip install topohub") from error
        try:
            found = library.get(source.address) if _KEY.fullmatch(source.address) else None
        except (KeyError, OSError):
            found = None
        if found is None:
            raise InputError(
                "TopoHub has no such network; names look like topohub:sndlib/germany50 or topohub:topozoo/Abilene"
            )

        records = node_link.records_of(found, source.columns, planar=source.address.startswith("gabriel/"))
        records.name = source.address.partition("/")[2]
        return records
