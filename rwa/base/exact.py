"""Numbers as the decimals that were written, so that their sums are exact."""

from fractions import Fraction
from functools import lru_cache


@lru_cache
def exactly(number: float) -> Fraction:
    return Fraction(repr(number))


def as_number(exact: Fraction | int) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)
