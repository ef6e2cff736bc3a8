"""The state of the search: who holds each channel, and who waits. It never holds a clash."""

from typing import NamedTuple

import numpy as np

from rwa.kernels import lanes
from rwa.kernels.jit import below, inlined, int64

FREE = -1
HIGHEST_COST = 20_000

COUNTERS = np.dtype(
    [
        ("taken", np.int64),  # from the queue, ever
        ("queued", np.int64),
        ("blocked", np.int64),
        ("moves", np.int64),
        ("work", np.int64),  # in vector steps
        ("wide_work", np.int64),  # the part of it spent outside corridors
        ("unblocked_weight", np.float64),
        ("fade_owed", np.float64),  # decay that is too small to apply yet
        ("forgetting_owed", np.float64),
    ],
    align=True,
)


class Channels(NamedTuple):
    """By [link, wavelength], padded with closed channels to whole vectors, and then by link."""

    history: np.ndarray
    """Grows where lightpaths fight over a channel and fades while it is free. CLOSED where it cannot be used."""
    hold: np.ndarray
    """What it costs to rip up the owner; 0 where there is none. It doubles as the owner's signature."""
    owner: np.ndarray
    length: np.ndarray
    toll: np.ndarray
    """The length, plus a surcharge while the link is at its load limit."""
    load: np.ndarray
    limit: np.ndarray


class Requests(NamedTuple):
    """By request. Each is placed, waits in the queue, or is blocked."""

    demand: np.ndarray
    wavelength: np.ndarray
    placed: np.ndarray
    hops: np.ndarray
    route: np.ndarray
    """By [request, hop]: arcs from the target back to the source."""
    ripups: np.ndarray
    queue: np.ndarray
    """A ring whose size is a power of two."""
    blocked: np.ndarray
    counters: np.ndarray
    """One record of COUNTERS."""
    stream: np.ndarray


@inlined
def enqueue(requests: Requests, request: int) -> None:
    requests.queue[requests.counters[0].queued & (len(requests.queue) - 1)] = request
    requests.counters[0].queued += 1


@inlined
def dequeue(requests: Requests) -> int:
    requests.counters[0].taken += 1
    return requests.queue[(requests.counters[0].taken - 1) & (len(requests.queue) - 1)]


@inlined
def rip_up(channels: Channels, requests: Requests, request: int, shift: int) -> int:
    """Free a lightpath's channels. Returns what its route would now cost."""
    wavelength, cost = requests.wavelength[request], 0
    for hop in range(requests.hops[request]):
        link = requests.route[request, hop] >> shift
        channels.owner[link, wavelength], channels.hold[link, wavelength] = FREE, 0
        channels.load[link] -= 1
        channels.toll[link] = channels.length[link]
        cost += int64(channels.history[link, wavelength]) + int64(channels.length[link])
    requests.placed[request] = False
    return cost


@inlined
def _any_owner(channels: Channels, requests: Requests, link: int) -> int:
    columns = channels.owner.shape[1]
    wavelength = below(requests.stream, columns)
    while channels.owner[link, wavelength] == FREE:
        wavelength = (wavelength + 1) % columns
    return channels.owner[link, wavelength]


@inlined
def place(
    channels: Channels, requests: Requests, request: int, shift: int, hold: int, rise: int, surcharge: int
) -> None:
    """Put a request on its route and wavelength, sending whatever is in the way to the queue."""
    wavelength, hops = requests.wavelength[request], requests.hops[request]
    for hop in range(hops):
        link = requests.route[request, hop] >> shift
        if channels.owner[link, wavelength] != FREE:
            channels.history[link, wavelength] = min(channels.history[link, wavelength] + rise, HIGHEST_COST)
    for hop in range(hops):
        link = requests.route[request, hop] >> shift
        rival = channels.owner[link, wavelength]
        if rival == FREE and 0 < channels.limit[link] <= channels.load[link]:
            rival = _any_owner(channels, requests, link)
            channels.length[link] = min(channels.length[link] + 1, HIGHEST_COST)
        if rival != FREE:
            rip_up(channels, requests, rival, shift)
            enqueue(requests, rival)
            requests.ripups[rival] += 1
    for hop in range(hops):
        link = requests.route[request, hop] >> shift
        channels.owner[link, wavelength], channels.hold[link, wavelength] = request, hold
        channels.load[link] += 1
        if channels.load[link] >= channels.limit[link]:
            channels.toll[link] = channels.length[link] + surcharge
    requests.placed[request] = True


@inlined
def fade(channels: Channels, amount: int) -> None:
    """Lower the history of every free, open channel."""
    less, nobody, closed = lanes.splat(min(amount, HIGHEST_COST)), lanes.splat(0), lanes.splat(lanes.CLOSED)
    for link in range(len(channels.history)):
        for column in range(0, channels.history.shape[1], lanes.WIDTH):
            old = lanes.load(channels.history, link, column)
            new = lanes.if_equal(lanes.load(channels.hold, link, column), nobody, lanes.subtract(old, less), old)
            lanes.store(channels.history, link, column, lanes.if_equal(old, closed, old, new))
