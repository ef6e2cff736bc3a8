"""All that is asked of GNPy. No other package imports it."""

from importlib import import_module

from rwa.base.errors import InputError

try:
    import_module("gnpy.tools.json_io")
except ImportError as error:
    raise InputError(
        "--equipment needs GNPy: pip install 'rwa-solver[gnpy]', on Python 3.11 or 3.12. "
        "An instance that `rwa convert` saved with it needs no GNPy"
    ) from error
