"""A duplex star with three leaves: each request passes the centre, which has room for one on each wavelength."""

from dataclasses import replace

import pytest

import rwa
from rwa import Fibre
from tests.support import both_ways, network, run

STAR = network(both_ways("xa", "xb", "xc"), ["ab2", "bc2", "ca2"], duplex=True)


@pytest.mark.parametrize(("wavelengths", "best", "plain"), [(None, 6, 4), (4, 4, 6)])
def test_node_prices_prove_what_fibre_prices_cannot(wavelengths, best, plain):
    plan = rwa.solve(STAR, wavelengths)
    assert (plan.value, plan.proof, rwa.verify(plan).certified_bound) == (best, "node prices", best)
    alone = replace(plan, certificate=rwa.Certificate(plan.certificate.fibre_prices))
    assert rwa.verify(alone).certified_bound == plain and not rwa.verify(alone)
    assert f"proves only {plain}" in rwa.verify(replace(plan, proof="certificate")).faults[0]


def test_a_reserved_wavelength_makes_an_even_node_odd():
    fibres = [*both_ways("xa", "xb", "xc"), Fibre("x", "d", None, [1, 2]), "dx"]
    plan = rwa.solve(network(fibres, ["ab2", "bc2", "ca2"], 2, duplex=True))
    assert plan.value == rwa.verify(plan).certified_bound == 2


def test_node_prices_count_only_with_duplex():
    plan = rwa.solve(STAR, 4)
    assert "only with duplex" in rwa.verify(replace(plan, instance=replace(plan.instance, duplex=False))).faults[0]


def test_the_node_is_named_as_a_bottleneck(tmp_path):
    rwa.write(STAR, path := tmp_path / "star.json")
    assert "Bottleneck sites" in run("solve", path, "-o", page := tmp_path / "plan.html").stdout
    assert "<tr><td>x</td>" in page.read_text()
