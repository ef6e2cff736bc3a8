"""From one failure to its `Restoration`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from rwa.base.exact import as_number
from rwa.base.stop import Stop
from rwa.model.plan import Certificate, Lightpath
from rwa.model.restoration import BY_PRICES, LiveRequest, Outage, Restoration, Unrestored
from rwa.solver.channels.cells import Seated
from rwa.solver.restoring.causes import cause_of
from rwa.solver.restoring.lit_network import LitNetwork
from rwa.solver.restoring.losses import Losses
from rwa.solver.restoring.restorer import Restorer


def restored(lit: LitNetwork, outage: Outage, solver: str, effort: float, stop: Stop) -> Restoration:
    losses, certificate = Losses(lit, outage), Certificate(())
    if not losses.listed:
        ending = tuple(_unrestored(losses, [], is_full=True))
        return Restoration(0, 0, (), (), 0, 0, BY_PRICES, certificate, ending, lit.plan.wavelengths)
    restorer = Restorer(losses, solver, effort, stop)
    restorer.run()
    if restorer.ascent.least > 0:
        certificate = restorer.ascent.tariff.added_to(certificate, lit.fibres)
    served = list(_served(losses, restorer.best))
    detours = sorted(entry for request, seated in served for entry in _detours(losses, request, seated))
    count = sum(request.carried for request, _ in served)
    return Restoration(
        restored=count,
        restored_bound=_most_requests(losses, count, restorer.most - restorer.weight),
        restoration=tuple(path for _, path in detours),
        replaces=tuple(at for at, _ in detours),
        restored_weight=as_number(restorer.weight),
        restored_weight_bound=as_number(restorer.most),
        proof=restorer.proof,
        certificate=certificate,
        unrestored=tuple(sorted(_unrestored(losses, restorer.best, restorer.is_full), key=lambda entry: entry.request)),
        wavelengths=lit.plan.wavelengths,
    )


def _served(losses: Losses, best: Sequence[Seated]) -> Iterator[tuple[LiveRequest, Seated]]:
    """Of requests that are alike, the first are restored first. The same ones are then safe after every failure."""
    waiting = [iter(loss.requests) for loss in losses.listed]
    return ((losses.lit.requests[next(waiting[seated[0].demand])], seated) for seated in best)


def _detours(losses: Losses, request: LiveRequest, seated: Seated) -> Iterator[tuple[int, Lightpath]]:
    """Each with the position of the lightpath that it replaces."""
    (claim, slots), lit = seated, losses.lit
    hit = request.hit_by(lit.paths, losses.outage.fibres)[losses.route_of(claim)]
    for at, stretch, first in zip(hit, claim.stretches, slots, strict=True):
        yield at, lit.rerouted(at, stretch, first)


def _most_requests(losses: Losses, count: int, gap: Fraction) -> int:
    """The gap in weight counts as so many of the lightest. With equal weights, that is the bound itself."""
    requests = [losses.lit.requests[at] for loss in losses.listed for at in loss.requests]
    lightest = min(request.weight / request.carried for request in requests)
    return min(count - (-gap // lightest), sum(request.carried for request in requests))


def _unrestored(losses: Losses, best: Sequence[Seated], is_full: bool) -> Iterator[Unrestored]:
    requests, taken = losses.lit.requests, {token for claim, _ in best for token in claim.tokens}

    def down(at: int, cause: str, reason: str) -> Unrestored:
        return Unrestored(requests[at].number, cause, reason, requests[at].services, requests[at].carried)

    yield from (down(at, "end", f"it ends at {losses.outage.site}") for at in losses.ending)
    for at, loss in enumerate(losses.listed):
        if left := loss.requests[sum(claim.demand == at for claim, _ in best) :]:
            cause = cause_of(losses, at, taken, was_tried=is_full)
            yield from (down(request, *cause) for request in left)
