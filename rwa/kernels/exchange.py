"""Heuristic pricing among listed routes: force one into a configuration, and refill what its rivals leave."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rwa.kernels.jit import below, inlined, int64, kernel

FREE = -1
_DRAWS = 8
"""The most routes among which the one to force in is chosen."""
_CREDIT = 0.7
"""The share of their price that freed links are expected to earn again."""
_NOISE = 0.1


class ListedRoutes(NamedTuple):
    """By route."""

    demand: np.ndarray
    value: np.ndarray
    rent: np.ndarray
    """What its links are worth to others. It guides the choice of routes, and is not paid."""
    first: np.ndarray
    """Route r takes the `links[first[r] : first[r + 1]]`."""
    links: np.ndarray
    avoiding: np.ndarray
    """By [link, word], a bit for each route that does not take the link. A last row has the bits of all routes."""


class Wavelength(NamedTuple):
    """One configuration, and working memory."""

    price: np.ndarray
    """By link; a route's rent is their sum."""
    owner: np.ndarray
    """By link, a route or FREE; as are `kept` and `best`."""
    kept: np.ndarray
    best: np.ndarray
    room: np.ndarray
    """By demand, how many more routes it may have."""
    optional: np.ndarray
    """By demand, the room beyond which it lacks routes that it has to have. Each of those earns the `bonus`."""
    bonus: float
    fitting: np.ndarray
    """By word, a bit for each route."""
    candidates: np.ndarray
    keys: np.ndarray
    stream: np.ndarray


@inlined
def _uniform(stream: np.ndarray) -> float:
    return (below(stream, 1 << 20) + 0.5) / (1 << 20)


@inlined
def _worth(listed: ListedRoutes, wavelength: Wavelength, route: int) -> float:
    demand = listed.demand[route]
    return listed.value[route] + wavelength.bonus * (wavelength.room[demand] > wavelength.optional[demand])


@inlined
def _put(listed: ListedRoutes, wavelength: Wavelength, route: int) -> float:
    for at in range(listed.first[route], listed.first[route + 1]):
        wavelength.owner[listed.links[at]] = route
    worth = _worth(listed, wavelength, route)
    wavelength.room[listed.demand[route]] -= 1
    return worth


@inlined
def _take(listed: ListedRoutes, wavelength: Wavelength, route: int) -> float:
    for at in range(listed.first[route], listed.first[route + 1]):
        wavelength.owner[listed.links[at]] = FREE
    wavelength.room[listed.demand[route]] += 1
    return _worth(listed, wavelength, route)


@inlined
def _promise(listed: ListedRoutes, wavelength: Wavelength, route: int) -> float:
    """About what forcing the route in would gain, once the links that this frees are filled again."""
    gain, last = listed.value[route], int64(FREE)
    for at in range(listed.first[route], listed.first[route + 1]):
        link = listed.links[at]
        owner = wavelength.owner[link]
        if owner == route:
            return -np.inf
        if owner != FREE:
            gain -= _CREDIT * wavelength.price[link]
            if owner != last:
                gain -= listed.value[owner] - _CREDIT * listed.rent[owner]
        last = owner
    return gain


@inlined
def _force(listed: ListedRoutes, wavelength: Wavelength, route: int) -> float:
    lost, demand = 0.0, listed.demand[route]
    for at in range(listed.first[route], listed.first[route + 1]):
        owner = wavelength.owner[listed.links[at]]
        if owner != FREE:
            lost += _take(listed, wavelength, owner)
    if wavelength.room[demand] <= 0:
        for link in range(len(wavelength.owner)):
            owner = wavelength.owner[link]
            if owner != FREE and listed.demand[owner] == demand:
                lost += _take(listed, wavelength, owner)
    return _put(listed, wavelength, route) - lost


@inlined
def _fits(listed: ListedRoutes, wavelength: Wavelength, route: int) -> bool:
    for at in range(listed.first[route], listed.first[route + 1]):
        if wavelength.owner[listed.links[at]] != FREE:
            return False
    return wavelength.room[listed.demand[route]] > 0


@inlined
def _list_fitting(listed: ListedRoutes, wavelength: Wavelength) -> int:
    fitting, count = wavelength.fitting, 0
    for word in range(len(fitting)):
        fitting[word] = listed.avoiding[-1, word]
    for link in range(len(wavelength.owner)):
        if wavelength.owner[link] != FREE:
            for word in range(len(fitting)):
                fitting[word] &= listed.avoiding[link, word]
    for word in range(len(fitting)):
        bits = fitting[word]
        while bits:
            wavelength.candidates[count] = 64 * word + int64(trailing_zeros(bits))
            bits &= bits - np.uint64(1)
            count += 1
    return count


@inlined
def _refill(listed: ListedRoutes, wavelength: Wavelength) -> float:
    """Add routes greedily. How much their rent counts is drawn anew each time. Returns the gain."""
    candidates, keys, count, gained = wavelength.candidates, wavelength.keys, _list_fitting(listed, wavelength), 0.0
    thrift = _uniform(wavelength.stream)
    for at in range(count):
        route = candidates[at]
        keys[at] = (
            _worth(listed, wavelength, route) * (1 + _NOISE * _uniform(wavelength.stream)) - thrift * listed.rent[route]
        )
    while count:
        left, top = 0, 0
        for at in range(count):
            if _fits(listed, wavelength, candidates[at]):
                candidates[left], keys[left] = candidates[at], keys[at]
                top = left if keys[left] > keys[top] else top
                left += 1
        count = left
        if count:
            gained += _put(listed, wavelength, candidates[top])
    return gained


@inlined
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for link in range(len(source)):
        target[link] = source[link]


@inlined
def _restore(listed: ListedRoutes, wavelength: Wavelength, wanted: np.ndarray) -> None:
    for link in range(len(wanted)):
        if wavelength.owner[link] != wanted[link] and wavelength.owner[link] != FREE:
            _take(listed, wavelength, wavelength.owner[link])
    for link in range(len(wanted)):
        if wavelength.owner[link] != wanted[link]:
            _put(listed, wavelength, wanted[link])


@kernel
def exchange(listed: ListedRoutes, wavelength: Wavelength, start: np.ndarray, kicks: int, heat: float) -> None:
    """Anneal from the `start` routes. The best configuration is left in `wavelength.best`, and the wavelength empty."""
    for route in start:
        if _fits(listed, wavelength, route):
            _put(listed, wavelength, route)
    _refill(listed, wavelength)
    _copy(wavelength.owner, wavelength.kept)
    _copy(wavelength.owner, wavelength.best)
    behind = 0.0
    for kick in range(kicks):
        chosen, most = int64(FREE), -np.inf
        for _ in range(1 + below(wavelength.stream, _DRAWS)):
            route = below(wavelength.stream, len(listed.value))
            promise = _promise(listed, wavelength, route)
            if promise > most:
                chosen, most = route, promise
        if chosen == FREE:
            continue
        gain = _force(listed, wavelength, chosen)
        gain += _refill(listed, wavelength)
        if gain >= heat * (1 - kick / kicks) * np.log(_uniform(wavelength.stream)):
            _copy(wavelength.owner, wavelength.kept)
            behind = max(behind - gain, 0.0)
            if not behind:
                _copy(wavelength.owner, wavelength.best)
        else:
            _restore(listed, wavelength, wavelength.kept)
    for link in range(len(wavelength.owner)):
        if wavelength.owner[link] != FREE:
            _take(listed, wavelength, wavelength.owner[link])
