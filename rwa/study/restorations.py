"""Restoring after many failures: where it runs, and what is kept of it."""

from __future__ import annotations

import gzip
import hashlib
import json
import pickle
import threading
import zlib
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from rwa.base import checks
from rwa.base.child import cores
from rwa.base.errors import RwaError
from rwa.base.version import __version__
from rwa.model import document_writing
from rwa.model.restoration import Outage, Restoration, Study
from rwa.model.restoration_document import restoration_document, restoration_from
from rwa.model.versions import NEWEST
from rwa.study.cluster import on_dask
from rwa.study.helpers import Restorations, with_helpers
from rwa.study.store import Store

_OUTAGES_PER_PROCESS = 8
"""A helper takes longer to start than fewer take to restore."""
_worker = threading.local()


def locally(
    study: Study, outages: Sequence[Outage], processes: int | None, cancel: threading.Event | None
) -> Restorations:
    if processes is None:
        processes = min(cores(), len(outages) if study.time_limit else 1 + len(outages) // _OUTAGES_PER_PROCESS)
    helpers = min(checks.whole(processes, "--processes", least=1), len(outages)) - 1
    return with_helpers(study, outages, helpers, cancel)


def remotely(study: Study, outages: Sequence[Outage], scheduler: str, cancel: threading.Event | None) -> Restorations:
    from rwa.engine.preparing import heed

    calls = on_dask(_on_a_worker, outages, scheduler, "failures", pickle.dumps(study), lambda: heed(cancel))
    with closing(calls):
        for position, result in calls:
            if isinstance(result, BaseException):
                raise RwaError(f"a Dask worker failed: {type(result).__name__}: {result}") from result
            yield position, result


def _on_a_worker(study: bytes, fibres: Sequence[int], site: str | None) -> Restoration:
    """Each of its threads keeps the desk of its latest study."""
    from rwa.engine.restoring import RestorationDesk

    if getattr(_worker, "study", None) != study:
        _worker.desk, _worker.study = RestorationDesk(pickle.loads(study)), study
    return _worker.desk.restore(Outage(tuple(fibres), site))


class RestorationStore:
    """Each study has a folder, named by a digest of all that went into it and of this release."""

    def __init__(self, folder: str | Path | None, study: Study) -> None:
        plan = document_writing.plan_document(study.plan)
        content = [plan["instance"], plan["lightpaths"], plan["wavelengths"], plan["objective"], *study[1:]]
        self._store, self._key = Store(folder, "failures"), _digest([__version__, content])

    def load(self, outage: Outage) -> Restoration | None:
        """Unless there is none, or it is damaged."""
        try:
            return restoration_from(json.loads(gzip.decompress(self._store.read(self._name(outage)))))
        except (OSError, EOFError, ValueError, zlib.error):
            return None

    def save(self, outage: Outage, restoration: Restoration) -> None:
        text = json.dumps(restoration_document(restoration, NEWEST))
        self._store.write(self._name(outage), gzip.compress(text.encode(), 1))

    def _name(self, outage: Outage) -> str:
        return f"{self._key}/{_digest(outage)}.json.gz"


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]
