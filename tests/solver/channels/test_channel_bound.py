import csv
import math
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import ChannelPrices, Demand, Fibre
from rwa.solver.search.strategies import Search
from tests.solver.channels.cases import scattered
from tests.solver.ways import cases
from tests.support import WITHOUT_PRICES, network, run


def askew(demand, wavelengths=6, **settings):
    """Each fibre of a line has four wavelengths free, and both have just 3 and 4."""
    fibres = [Fibre("a", "b", 1, [5, 6]), Fibre("b", "c", 1, [1, 2])]
    if settings.get("duplex"):  # with a cable between them, or node prices would do
        fibres = [Fibre("a", "b", 1, [5, 6]), Fibre("b", "x", 1), Fibre("x", "c", 1, [1, 2])]
        fibres += [Fibre(fibre.target, fibre.source, 1) for fibre in fibres]
    return network(fibres, [demand], wavelengths, **settings)


@pytest.mark.parametrize("objective", WITHOUT_PRICES)
@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_scattered_channels_end_at_the_true_optimum_and_no_prices_certify_more(objective, random):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Search, "wants_tighter_bound", True)
        plan = cases.check(scattered(random), objective, threads=1, time_limit=30)
    if plan is None:
        return
    level = random.randint(1, plan.wavelengths) if objective in ("min-wavelengths", "min-congestion") else None
    slots = tuple(range(1, 1 + (level if objective == "min-wavelengths" else plan.wavelengths)))

    def drawn(count):
        return [ChannelPrices(at, slots, tuple(random.choice([0, 0, 0.5, 1]) for _ in slots)) for at in range(count)]

    by_fibre, by_node = drawn(len(plan.instance.fibres)), drawn(len(plan.instance.nodes) * plan.instance.duplex)
    certificate = replace(plan.certificate, channel_prices=by_fibre, node_channel_prices=by_node, level_ruled_out=level)
    verdict = rwa.verify(replace(plan, certificate=certificate, proof="another method"))
    assert not verdict.faults
    assert (
        verdict.certified_bound >= plan.value if objective == "max-accepted" else verdict.certified_bound <= plan.value
    )


@pytest.mark.parametrize("duplex", [False, True])
@pytest.mark.parametrize(("slots", "best"), [(1, 2), (2, 1)])
def test_they_prove_what_a_price_per_fibre_cannot(tmp_path, slots, best, duplex):
    rwa.write(rwa.solve(askew(Demand("a", "c", 4, slots=slots), duplex=duplex)), path := tmp_path / "plan.json")
    plan = rwa.read_plan(path)
    assert (plan.value, plan.proof, rwa.verify(plan)) == (best, "channel prices", rwa.Verdict((), best))
    without = replace(plan, certificate=replace(plan.certificate, channel_prices=(), node_channel_prices=()))
    assert f"the certificate proves only {2 * best}" in rwa.verify(without).faults[0]


def test_they_rule_out_a_number_of_wavelengths():
    plan = rwa.solve(askew(Demand("a", "c", 4), None))
    assert (plan.value, plan.certificate.level_ruled_out, rwa.verify(plan).certified_bound) == (8, 7, 8)
    assert not rwa.verify(replace(plan, certificate=replace(plan.certificate, level_ruled_out=8)))


@pytest.mark.parametrize(
    ("forged", "fault"),
    [
        (ChannelPrices(0, (3, 4), (1, 0)), "proves only"),
        (ChannelPrices(0, (1,), (1,)), "proves only"),
        (ChannelPrices(0, (1, 3), (-1, 1)), "negative"),
        (ChannelPrices(0, (3,), (math.nan,)), "not finite"),
        (ChannelPrices(0, (4, 3), (1, 1)), "rising"),
        (ChannelPrices(0, (3, 7), (1, 1)), "rising"),
        (ChannelPrices(2, (3,), (1,)), "does not exist"),
    ],
)
def test_a_forged_price_fails(forged, fault):
    plan = rwa.solve(askew(Demand("a", "c", 4)))

    def with_prices(entry):
        return rwa.verify(replace(plan, certificate=replace(plan.certificate, channel_prices=[entry])))

    assert with_prices(ChannelPrices(0, (3,), (1,)))
    assert fault in with_prices(forged).faults[0]


def test_they_converge_where_a_demand_has_many_requests():
    """Every wavelength is a class of its own, so each request needs a share of its own."""
    draw = Random(0)
    closed = [draw.sample(range(1, 401), 100) for _ in range(3)]
    line = [Fibre(*ends, 1, slots) for ends, slots in zip(("ab", "bc", "cd"), closed, strict=True)]
    aside = [Fibre("x", "y", 1, draw.sample(range(1, 401), 200)) for _ in range(12)]
    plan = rwa.solve(network(line + aside, ["ad300", "ab100"], 400))
    assert plan.value == rwa.verify(plan).certified_bound == 400 - len(set().union(*closed)) + 100


def test_the_summary_names_the_fibres_that_miss_each_other(tmp_path):
    rwa.write(askew(Demand("a", "c", 4)), path := tmp_path / "line.json")
    said = run("solve", path, "-o", tmp_path / "plan.html").stdout
    assert "proven by its prices by channel" in said and "have room, but not on the same wavelengths" in said
    for text in (said, (tmp_path / "plan.html").read_text().replace("&gt;", ">")):
        assert "a > b is free on wavelengths 1-2" in text and "b > c is free on wavelengths 5-6" in text


def test_the_public_cuts_are_certified(data):
    for case in csv.DictReader((data / "lit/records.csv").read_text().splitlines()):
        plan = rwa.solve(data / f"lit/{case['instance']}.json", solver="highs")
        assert (plan.value, plan.status) == (int(case["optimum"]), "optimal")
        assert rwa.verify(plan).certified_bound <= float(case["channel_lp"])
