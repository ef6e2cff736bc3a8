"""Plugins, found through entry points and loaded on use. The built-in ones register like any other."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from rwa.base.errors import PluginError, RwaError
from rwa.base.stop import Stopped

log = logging.getLogger("rwa")

FORMULATIONS, PRICING, FORMATS, SOLVERS = "rwa.formulations", "rwa.pricing", "rwa.formats", "rwa.solvers"
_OWN_DISTRIBUTION = "rwa-solver"
_KINDS = {
    FORMULATIONS: ("formulation", ("objectives", "supports", "uses_search", "solve", "bound")),
    PRICING: ("pricing strategy", ("exact", "effort", "formulations", "supports", "price")),
    FORMATS: ("format", ("extensions", "recognises", "read")),
    SOLVERS: ("solver", ("check", "open")),
}


@dataclass(frozen=True)
class PluginInfo:
    """One registered plugin. `error` says why it cannot be used, if it cannot."""

    group: str
    name: str
    distribution: str
    version: str
    summary: str = ""
    error: str | None = None


def names(group: str) -> list[str]:
    return list(_registered(group))


def load(group: str, name: str) -> Any:
    """A new object of the named plugin."""
    claims = _registered(group).get(name)
    if not claims:
        raise PluginError(f"unknown {_KINDS[group][0]} {name!r}; installed: {', '.join(names(group))}")
    if len(claims) > 1:
        if _distribution(claims[0]) != _OWN_DISTRIBUTION:
            raise PluginError(_clash(claims))
        warn_once(f"{_clash(claims)}; using the built-in one")
    return _create(claims[0])


def load_all(group: str) -> dict[str, Any]:
    """Every plugin of a group that works; the others are reported."""
    working = {}
    for name in names(group):
        try:
            working[name] = load(group, name)
        except PluginError as error:
            warn_once(str(error))
    return working


def plugins() -> list[PluginInfo]:
    """Everything registered, each plugin loaded to see that it works."""
    return [_describe(claim, claims) for group in _KINDS for claims in _registered(group).values() for claim in claims]


def _describe(claim: EntryPoint, claims: list[EntryPoint]) -> PluginInfo:
    summary, problem = "", None
    try:
        summary = (_create(claim).__doc__ or "").strip().partition("\n")[0]
    except PluginError as error:
        problem = str(error)
    if len(claims) > 1 and _distribution(claim) != _OWN_DISTRIBUTION:
        problem = _clash(claims)
    version = claim.dist.version if claim.dist else ""
    return PluginInfo(claim.group, claim.name, _distribution(claim), version, summary, problem)


@cache
def _registered(group: str) -> dict[str, list[EntryPoint]]:
    """By name, the entry points that claim it. Built-in ones come first, so a stranger never displaces one."""
    claims: dict[str, list[EntryPoint]] = {}
    for point in sorted(entry_points(group=group), key=lambda p: (_distribution(p) != _OWN_DISTRIBUTION, p.name)):
        claims.setdefault(point.name, []).append(point)
    return claims


def _create(point: EntryPoint) -> Any:
    kind, members = _KINDS[point.group]
    who = f"{kind} {point.name!r} from {_distribution(point)}"
    try:
        plugin = point.load()()
    except (Exception, SystemExit) as error:
        raise PluginError(f"{who} failed to load: {type(error).__name__}: {error}") from error
    if missing := [member for member in members if not hasattr(plugin, member)]:
        raise PluginError(f"{who} lacks {', '.join(missing)}")
    return plugin


@contextmanager
def blamed(group: str, name: str) -> Iterator[None]:
    """Around a call of a plugin. If it crashes or tries to end the program, the error names it."""
    try:
        yield
    except (RwaError, Stopped, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        who = f"{_KINDS[group][0]} {name!r} from {_distribution(_registered(group)[name][0])}"
        raise PluginError(f"{who} failed: {type(error).__name__}: {error}") from error


def packages(group: str) -> set[str]:
    """The top-level modules that hold a group's plugins."""
    return {claim.module.partition(".")[0] for claims in _registered(group).values() for claim in claims}


def is_built_in(group: str, name: str) -> bool:
    return _distribution(_registered(group)[name][0]) == _OWN_DISTRIBUTION


def _distribution(point: EntryPoint) -> str:
    return _name_of(point.dist) if point.dist else "an unknown distribution"


@cache
def _name_of(distribution: Any) -> str:
    return distribution.name  # parses the metadata file on every call


def _clash(claims: list[EntryPoint]) -> str:
    sources = " and ".join(map(_distribution, claims))
    return f"name clash: {_KINDS[claims[0].group][0]} {claims[0].name!r} is registered by {sources}"


@cache
def warn_once(message: str) -> None:
    log.warning(message)
