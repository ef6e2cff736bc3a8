"""Tables of links or of traffic, whichever kind of file they came in."""

from collections.abc import Iterable, Sequence

from rwa import InputError
from rwa.formats import Records
from rwa_formats.tables import lists, matrices, whole
from rwa_formats.tables.cells import Table


def records_of(
    rows: Iterable[tuple[int, Sequence[str]]], network: Sequence[str] | None, decimal_comma: bool
) -> Records:
    """Read numbered rows as a network, or as traffic for the nodes in `network`."""
    table = Table(rows, decimal_comma)
    header = lists.find_header(table)
    if header is not None and "record" in header.columns:
        return whole.read(table, header)
    if header is not None:
        return lists.read_links(table, header) if network is None else lists.read_traffic(table, header)
    if network is not None:
        return matrices.read(table, network)
    raise InputError(
        "no row has the headers of a link list (source, target, and optionally distance); "
        "if this is a traffic matrix, pass it with --traffic"
    )
