"""The public sample files on which an earlier release went wrong. The tests of each topic have cases of their own."""

import pytest

import rwa
from benchmarks import judge
from tests.support import run


@pytest.fixture
def faults(data, monkeypatch):
    monkeypatch.chdir(data / "faults")


def solved(name, lit=False, **options):
    return rwa.solve(f"{name}.json", threads=1, existing=f"{name}.plan.json" if lit else None, **options)


def test_a_repaired_lightpath_stays_on_the_south_cable(faults):
    repaired = solved("parallel", True, cut="north")
    assert rwa.solve("parallel.json", existing=repaired, objective="min-length").value == 200
    assert len(rwa.solve("parallel.json", existing=repaired, cut="south").extras["repair"]["moved"]) == 1


@pytest.mark.parametrize("name", ["many-risks-37", "many-risks-large"])
def test_many_risks_leave_one_request_open(faults, name):
    plan = solved(name, time_limit=2)
    assert plan.value == 1
    assert plan.blocked[0].cause in ("undecided", "unprotectable")


@pytest.mark.parametrize(
    ("name", "options", "value"),
    [
        ("regenerated-ring", {}, 1),
        ("lp-failure-lit", {"lit": True, "textbook": True, "solver": "highs"}, 16.5),
        ("idle-backup", {"lit": True}, 2),
        ("lost-mode", {"lit": True}, 1),
        ("millimetres", {"objective": "min-length"}, 89215.727083),
        ("late-proof", {"objective": "min-load"}, 44),
    ],
)
def test_the_optimum_is_proven(faults, name, options, value):
    plan = solved(name, **options)
    assert (plan.value, plan.status) == (value, "optimal")
    assert name != "lost-mode" or plan.lightpaths[0].mode == "m100"


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("solve lp-failure.json --objective min-length", 3, "this is proven"),
        ("solve forbidden-regeneration.json --objective min-load", 3, "fewest regenerations"),
        ("solve broken-chain.json --existing broken-chain.plan.json", 2, "from B to C is missing"),
        ("solve out-of-reach.json --existing out-of-reach.plan.json", 2, "beyond the reach limit"),
        ("solve repair-account.json --existing repair-account.plan.json --cut A,B", 0, "hit 1 request: 1 lost"),
        ("verify forged-no-room.plan.json", 1, "they may be free"),
        ("verify forged-cause.plan.json", 1, "it is fragmented"),
        ("verify forged-optimum.plan.json", 1, "proves only 6"),
        ("verify forged-roles.plan.json", 1, "backup is shorter"),
        ("verify forged-mode.plan.json", 1, "the mode 'zz'"),
    ],
)
def test_the_command_says_what_is_wrong(faults, arguments, code, message):
    done = run(*arguments.split(), code=code)
    assert message in done.stdout + done.stderr


def test_heavy_requests_on_their_own_fibres_cost_nsf_nothing(data):
    light = rwa.read(data / "minrwa/NSF.net", data / "minrwa/NSF.1.trf")
    fibres, demands = [*light.fibres, *[rwa.Fibre("x", "y")] * 900], [*light.demands, rwa.Demand("x", "y", 14400, 1e6)]
    plan = rwa.solve(rwa.Instance([*light.nodes, "x", "y"], fibres, demands, 16), threads=1)
    assert (plan.value, plan.status) == (14400 * 10**6 + 253, "optimal")


def planned(folder, wavelengths=None, **reading):
    pytest.importorskip("gnpy")
    instance = rwa.read(
        folder / "network.json", folder / "services.json", equipment=folder / "equipment.json", **reading
    )
    return rwa.solve(instance, wavelengths)


@pytest.mark.parametrize(
    ("name", "options", "carried"),
    [
        ("no-preamplifier", {}, 0),
        ("low-target", {}, 0),
        ("noisy-ends", {}, 0),
        ("parallel-lines", {"wavelengths": 4}, 1),
        ("beyond-band", {}, 95),
        ("narrow-tuning", {}, 20),
        ("narrow-amplifier", {}, 40),
        ("receiver-window", {}, 1),
        ("hop-order", {}, 1),
        ("two-transceivers", {}, 1),
        ("no-transceiver", {"regenerate": "all"}, 0),
    ],
)
def test_gnpy_agrees(data, tmp_path, name, options, carried):
    plan = planned(folder := data / "judged" / name, **options)
    assert plan.value == carried
    assert None not in judge.verdicts(plan, folder / "network.json", folder / "equipment.json", tmp_path)
    assert name != "hop-order" or [site[-1] for site in plan.lightpaths[0].nodes] == list("ABCD")
    assert name != "two-transceivers" or '"source": "trx A2"' in (tmp_path / "planned.json").read_text()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("beyond-band", {"wavelengths": 400}, "beyond the band"),
        ("disjoint-pair", {}, "service '1'"),
        ("no-roadm", {}, "no ROADM"),
        ("vendor-amplifier", {}, "vendor.json; give that file with --extra-config"),
    ],
)
def test_what_gnpy_cannot_carry_is_refused_by_name(data, name, options, message):
    with pytest.raises(rwa.InputError, match=message):
        planned(data / "judged" / name, **options)


def test_gnpys_further_files_count(data):
    vendor, raman = data / "judged/vendor-amplifier", data / "judged/sim-params"
    assert planned(vendor, extra_config=vendor / "vendor.json").value == 1
    assert [planned(raman, sim_params=given).value for given in (raman / "sim.json", None)] == [0, 1]


def test_yangs_nulls_are_read(data):
    pytest.importorskip("gnpy")
    mesh, equipment = judge.examples() / "meshTopologyExampleV2.json", judge.examples() / "eqpt_config.json"
    assert not rwa.solve(rwa.read(mesh, data / "judged/yang-nulls/services.json", equipment=equipment)).blocked
