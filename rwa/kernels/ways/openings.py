"""Where a block of slots is free from end to end."""

from rwa.kernels.continuity import Spectrum, spread
from rwa.kernels.jit import kernel
from rwa.kernels.routes import Graph


@kernel
def spread_blocks(graph: Graph, spectrum: Spectrum, source: int) -> None:
    """As `spread`, where a bit of `spectrum.free` says that a whole block from that slot on is free."""
    spread(graph, spectrum, source)
