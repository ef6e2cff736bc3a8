"""What is restored after one failure, as JSON. docs/documents.md describes it."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.model import document_reading, document_writing
from rwa.model.modes import names
from rwa.model.restoration import Restoration, Unrestored
from rwa.model.versions import NEWEST


def restoration_document(restoration: Restoration, version: int) -> dict[str, Any]:
    """`version` is the plan's."""
    return restoration._asdict() | {
        "restoration": document_writing.lightpath_entries(restoration.restoration, version),
        "certificate": document_writing.certificate_document(restoration.certificate),
        "unrestored": list(map(asdict, restoration.unrestored)),
    }


def restoration_from(entry: Any) -> Restoration:
    """Only shapes and types are checked here."""
    try:
        counts = {name: checks.whole(entry[name], name) for name in ("restored", "restored_bound", "wavelengths")}
        weights = {name: checks.real(entry[name], name) for name in ("restored_weight", "restored_weight_bound")}
        figures: dict[str, Any] = counts | weights
        return Restoration(
            restoration=document_reading.lightpaths_from(entry["restoration"], NEWEST),
            replaces=tuple(checks.whole(at, "replaces") for at in entry["replaces"]),
            proof=checks.text(entry["proof"], "proof"),
            certificate=document_reading.certificate_from(entry["certificate"]),
            unrestored=tuple(map(_unrestored, entry["unrestored"])),
            unchecked=entry.get("unchecked") and checks.text(entry["unchecked"], "unchecked"),
            **figures,
        )
    except KeyError as missing:
        raise InputError(f"the field {missing} is missing") from None
    except TypeError:
        raise InputError("replaces must be a list of numbers, and unrestored a list of objects") from None


def _unrestored(entry: Any) -> Unrestored:
    cause, reason = (checks.text(entry[name], name) for name in ("cause", "reason"))
    request, count = (checks.whole(entry[name], name) for name in ("request", "count"))
    return Unrestored(request, cause, reason, names(entry["services"], "services"), count)
