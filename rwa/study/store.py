"""A folder of finished work, from which a study that was stopped goes on."""

from __future__ import annotations

import logging
import os
from pathlib import Path

from rwa.base.errors import InputError
from rwa.files import atomic

log = logging.getLogger("rwa")


def default_folder(name: str) -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rwa" / name


class Store:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: str | Path | None, noun: str) -> None:
        self._folder, self._noun = None if folder is None else Path(folder), noun

    def read(self, name: str) -> bytes:
        """Empty if there is no such file."""
        try:
            return (self._folder / name).read_bytes() if self._folder else b""
        except OSError:
            return b""

    def write(self, name: str, data: bytes) -> None:
        if self._folder is None:
            return
        try:
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
            atomic.write_bytes(self._folder / name, data)
        except (OSError, InputError) as error:
            log.warning("finished %s are not being saved (%s); choose another --store", self._noun, error)
            self._folder = None
