"""A second opinion on a plan's signals."""

from typing import Protocol

from rwa.model.plan import Plan


class Referee(Protocol):
    """Judges lightpaths by the physical model that an instance's figures came from."""

    def margins_db(self, plan: Plan) -> list[float | None]: ...
