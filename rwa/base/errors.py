"""The errors that rwa raises on purpose."""

from typing import Any


class RwaError(Exception):
    """Base of all errors whose message is meant for the user."""


class InputError(RwaError, ValueError):
    """A file, option or instance cannot be used. The message names the place and the cause."""


class PluginError(RwaError):
    """A plugin is unknown, broken, or does not support what was asked of it."""


class SolverError(RwaError):
    """An LP back end is missing, unlicensed, or failed on a model."""


class NoPlanError(RwaError):
    """No plan carries every request. `proven` tells an impossibility from a time-out."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


class Interrupted(KeyboardInterrupt):
    """A solve was stopped by Ctrl-C. `plan` is the best plan so far, if there was one."""

    def __init__(self, plan: Any = None) -> None:
        super().__init__()
        self.plan = plan
