"""A folder of finished work, from which a study that was stopped goes on."""

from __future__ import annotations

import gzip
import hashlib
import json
import logging
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rwa.base import registry
from rwa.base.errors import InputError
from rwa.files import atomic

log = logging.getLogger("rwa")

MOST_BYTES, MOST_DAYS = 200_000_000, 90
"""What is kept of the work that the present study does not use."""
_BLOCK, _DAY = 4096, 86_400


def default_folder(name: str) -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rwa" / name


def digest_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=vars).encode()).hexdigest()[:32]


@cache
def code_digest() -> str:
    """Changes with the source of rwa, and of any formulation, pricer or back end that is installed."""
    groups = registry.FORMULATIONS, registry.PRICING, registry.SOLVERS
    found = hashlib.sha256()
    for package in sorted({"rwa"}.union(*map(registry.packages, groups))):
        for file in _sources_of(package):
            found.update(file.read_bytes())
    return found.hexdigest()[:12]


def _sources_of(package: str) -> Iterator[Path]:
    if spec := find_spec(package):
        for folder in spec.submodule_search_locations or ():
            yield from sorted(Path(folder).rglob("*.py"))
        if not spec.submodule_search_locations and spec.origin and Path(spec.origin).is_file():
            yield Path(spec.origin)


class Store:
    """JSON documents, each sealed with a digest of its name and content. With no folder, it keeps nothing."""

    def __init__(self, folder: str | Path | None, noun: str) -> None:
        self.folder, self._noun = None if folder is None else Path(folder), noun
        self._in_use = set[Path]()

    def read(self, name: str, sealed: bool = True) -> dict[str, Any] | None:
        """None if there is no such document, or it has been damaged or edited."""
        if self.folder is None:
            return None
        try:
            data = (self.folder / name).read_bytes()
            document = json.loads(gzip.decompress(data) if name.endswith(".gz") else data)
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        if not isinstance(document, dict) or (sealed and document.pop("seal", None) != digest_of([name, document])):
            return None
        self._in_use.add(self.folder / name)
        with suppress(OSError):
            os.utime(self.folder / name)
        return document

    def write(self, name: str, document: dict[str, Any]) -> None:
        if self.folder is None:
            return
        data = json.dumps(document | {"seal": digest_of([name, document])}).encode()
        try:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            atomic.write_bytes(self.folder / name, gzip.compress(data, 1) if name.endswith(".gz") else data)
            self._in_use.add(self.folder / name)
        except (OSError, InputError) as error:
            log.warning("finished %s are not being saved (%s); choose another --store", self._noun, error)
            self.folder = None

    def prune(self, pattern: str) -> None:
        """Of the files that match and are not in use, delete the old ones, and the least recent beyond the limit."""
        room, oldest = MOST_BYTES, time.time() - MOST_DAYS * _DAY
        with suppress(OSError):  # another study may be pruning too
            files = {path: path.stat() for path in self.folder.glob(pattern)} if self.folder else {}
            for path in sorted(files.keys() - self._in_use, key=lambda path: -files[path].st_mtime):
                room -= max(files[path].st_size, _BLOCK)
                if room < 0 or files[path].st_mtime < oldest:
                    path.unlink()
                    if path.parent != self.folder and not any(path.parent.iterdir()):
                        path.parent.rmdir()


def any_digest(length: int) -> str:
    """As a pattern of file names."""
    return "[0-9a-f]" * length
