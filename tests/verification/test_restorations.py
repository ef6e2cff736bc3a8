"""Restorations that are not what they say."""

import json
from dataclasses import replace

import pytest

import rwa
from rwa import Certificate, ChannelPrices
from tests.solver.restoring.examples import contested, named
from tests.support import run


@pytest.fixture(scope="module")
def plan():
    return contested()


@pytest.fixture(scope="module")
def failures(plan):
    return rwa.failures(plan, restore=True)


NOT_THE_CAUSE = ("end", "routes", "reach", "gremlins")


def moved(failure, **change):
    return {"restoration": (replace(failure.restoration[0], **change),)}


def repriced(failure, factor):
    listed = failure.certificate.channel_prices
    forged = [replace(entry, prices=tuple(price * factor for price in entry.prices)) for entry in listed]
    return {"certificate": replace(failure.certificate, channel_prices=forged)}


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (lambda f: moved(f, wavelength=1), "unavailable"),
        (lambda f: moved(f, nodes=("a", "b"), fibres=f.fibres[:1]), "dark"),
        (lambda f: moved(f, services=("two",)), "differs in its services"),
        (lambda f: {"restoration": f.restoration * 2, "replaces": (0, 1)}, "the detour of lightpath 1"),
        (lambda f: {"replaces": (7,)}, "lightpath 7"),
        (lambda f: {"restored": 2, "restored_bound": 2}, "the detours make it 1"),
        (lambda f: {"unrestored": ()}, "not those that stay down"),
        (lambda f: {"unrestored": (replace(f.unrestored[0], services=("one",)),)}, "other services than it carries"),
        *((lambda f, c=c: {"unrestored": (replace(f.unrestored[0], cause=c),)}, "cause") for c in NOT_THE_CAUSE),
        (lambda f: {"lost": 1}, "lost is 2 for the cable a - b, not 1"),
        (lambda f: {"services": ()}, "services is"),
        (lambda f: {"proof": "trust"}, "none that a restoration can have"),
        (lambda f: {"wavelengths": 2}, "cannot be restored on 2"),
        (lambda f: {"certificate": Certificate(())}, "the certificate proves only 2"),
        (lambda f: repriced(f, 0), "the certificate proves only 2"),
        (lambda f: repriced(f, 9), "the certificate proves only 2"),
        (lambda f: repriced(f, -1), "negative"),
        (lambda f: {"certificate": Certificate((), channel_prices=[ChannelPrices(99, (), ())])}, "does not exist"),
    ],
)
def test_a_forgery_fails(plan, failures, forge, fault):
    failure = named(failures, "a - b")
    assert rwa.verify(plan, failures=[failure]) == rwa.verify(plan)
    assert fault in rwa.verify(plan, failures=[replace(failure, **forge(failure))]).faults[0]


def test_a_bound_from_an_integer_program_is_named_as_unchecked(plan, failures):
    failure = replace(named(failures, "a - b"), certificate=Certificate(()), proof="integer program")
    verdict = rwa.verify(plan, failures=[failure])
    assert verdict and "the cable a - b" in verdict.unchecked


def test_the_command_checks_the_file(plan, failures, tmp_path):
    rwa.write(plan, stored := tmp_path / "plan.json")
    rwa.write(plan, path := tmp_path / "failures.json", failures=failures)
    assert "Certificates prove all its bounds" in run("verify", stored, "--failures", path).stdout
    entries = json.loads(path.read_text())
    next(entry for entry in entries if entry["name"] == "a - b")["certificate"] = {}
    path.write_text(json.dumps(entries))
    assert "after the cable a - b fails: the bound is 1" in run("verify", stored, "--failures", path, code=1).stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "x - y"}, "entry 0 is not one of this plan's failures"),
        ({"restored": "many"}, "entry 0: restored must be a whole number"),
        ({"unrestored": [1]}, "a list of objects"),
        ({"restoration": [{}]}, "entry 0: lightpaths"),
    ],
)
def test_a_damaged_file_is_refused_by_its_place(plan, failures, tmp_path, change, message):
    rwa.write(plan, path := tmp_path / "failures.json", failures=failures)
    path.write_text(json.dumps([json.loads(path.read_text())[0] | change]))
    with pytest.raises(rwa.InputError, match=message):
        rwa.verify(plan, failures=path)


def test_failures_that_were_not_restored_leave_nothing_to_check(plan):
    with pytest.raises(rwa.InputError, match="use --restore"):
        rwa.verify(plan, failures=rwa.failures(plan))


def test_a_file_has_every_failure_of_its_kinds_and_says_what_it_assumes(plan, failures, tmp_path):
    def verdict(listed):
        rwa.write(plan, path := tmp_path / "failures.json", failures=listed)
        return rwa.verify(plan, failures=path)

    cables = [failure for failure in failures if failure.kind == "cable"]
    assert verdict(failures) == rwa.verify(plan)
    assert verdict(cables[1:]).faults == (f"the cable {cables[0].name} is missing",)
    assert "more than once" in verdict(cables + cables[:1]).faults[0]
    assert "of the sites" in verdict(cables).assumes
    wider = rwa.failures(plan, restore=True, wavelengths=plan.wavelengths + 1)
    assert f"may use {plan.wavelengths + 1} wavelengths" in verdict(wider).assumes
