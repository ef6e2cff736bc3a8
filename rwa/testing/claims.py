"""How a check fails."""

TOLERANCE = 1e-5


def require(condition: object, message: str) -> None:
    """Unlike `assert`, this also works under python -O."""
    if not condition:
        raise AssertionError(message)
