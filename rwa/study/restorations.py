"""Restoring after many failures: where it runs, and what is kept of it."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Sequence
from contextlib import closing
from functools import cached_property
from pathlib import Path

from rwa.base import checks
from rwa.base.child import cores
from rwa.base.errors import InputError, RwaError
from rwa.model import document_writing
from rwa.model.restoration import Outage, Restoration, Study
from rwa.model.restoration_document import restoration_document, restoration_from
from rwa.model.versions import NEWEST
from rwa.study.cluster import on_dask
from rwa.study.helpers import Restorations, with_helpers
from rwa.study.store import Store, any_digest, code_digest, digest_of
from rwa.verification import HARD_SECONDS
from rwa.verification.restoration import RestorationJudge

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
    """Each study has a folder, named by a digest of all that went into it and of the code."""

    def __init__(self, folder: str | Path | None, study: Study) -> None:
        plan = document_writing.plan_document(study.plan)
        content = [plan["instance"], plan["lightpaths"], plan["wavelengths"], plan["objective"], *study[1:]]
        self._store, self._key, self._plan = Store(folder, "failures"), digest_of([code_digest(), content]), study.plan

    @cached_property
    def _judge(self) -> RestorationJudge:
        return RestorationJudge(self._plan)

    def load(self, outage: Outage) -> Restoration | None:
        """Unless there is none, or it fails its check."""
        if (document := self._store.read(self._name(outage))) is None:
            return None
        try:
            found = restoration_from(document)
        except InputError:
            return None
        return found if self._judge.verdict(outage, found, HARD_SECONDS) else None

    def save(self, outage: Outage, restoration: Restoration) -> None:
        self._store.write(self._name(outage), restoration_document(restoration, NEWEST))

    def prune(self) -> None:
        self._store.prune(f"{any_digest(32)}/{any_digest(32)}.json.gz")

    def _name(self, outage: Outage) -> str:
        return f"{self._key}/{digest_of(outage)}.json.gz"
