"""Finished points on disk, each under a digest of everything that went into it."""

from __future__ import annotations

import hashlib
import json
import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files import atomic
from rwa.files.lightpaths import LightpathList
from rwa.files.records import Lit
from rwa.model import documents
from rwa.model.instance import Instance
from rwa.model.plan import Plan
from rwa.model.points import SweepPoint

log = logging.getLogger("rwa")

_FORMAT = "rwa-sweep-point"


def default_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rwa" / "sweeps"


def digest(instance: Instance, options: dict[str, Any]) -> str:
    """Covers the instance's content, not its name or file, and the options that were given."""
    content = documents.instance_document(replace(instance, name="", wavelengths=None))
    plain = {
        name: _plain(value)
        for name, value in options.items()
        if (name, value) != ("formulation", "max-irc")  # it is what "auto" gives wherever it can be used
    }
    return hashlib.sha256(json.dumps([content, plain], sort_keys=True, default=vars).encode()).hexdigest()[:32]


def _plain(option: object) -> object:
    if isinstance(option, Plan):
        return [documents.plan_document(option)[part] for part in ("instance", "lightpaths")]
    if isinstance(option, LightpathList):
        return {"file": option.file, "records": list(map(_listed, option.records)), "duplex": option.duplex}
    return option


def _listed(record: Lit) -> tuple[object, ...]:
    """Later fields count only where they say more, so that a plain list keeps the key of its stored points."""
    if record.service:
        return record
    says_more = any(record.cables) or record.ghz or record.gbps or len(record.channels) > 1
    return record[
        : Lit._fields.index("service" if says_more or any(way for _, way, _ in record.channels) else "cables")
    ]


class Store:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def load(self, key: str, blank: SweepPoint) -> SweepPoint | None:
        """The saved result for a point, unless there is none or it is damaged."""
        if self._folder is None:
            return None
        try:
            document = json.loads(self._path(self._folder, key, blank).read_bytes())
            documents.check_header(document, _FORMAT)
            value, bound = (checks.real(document[name], name, 0, 1e30) for name in ("value", "bound"))
            point = blank.scored(value, bound, checks.real(document["offered"], "offered", 1e-300, 1e30))
            return replace(point, seconds=checks.real(document["seconds"], "seconds"))
        except (OSError, ValueError, KeyError):
            return None

    def save(self, key: str, point: SweepPoint) -> None:
        if self._folder is None or point.error:
            return
        document = {"format": _FORMAT, "version": 1, **point.document()}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            atomic.write_bytes(self._path(self._folder, key, point), json.dumps(document).encode())
        except (OSError, InputError) as error:
            log.warning("finished points are not being saved (%s); choose another --store", error)
            self._folder = None

    @staticmethod
    def _path(folder: Path, key: str, point: SweepPoint) -> Path:
        return folder / f"{key}-seed{point.seed}-w{point.wavelengths}.json"
