import json
import pickle
from dataclasses import replace

import pytest

import rwa
from benchmarks import judge
from tests.support import EXAMPLES, run

pytest.importorskip("gnpy")
DATA = judge.examples()
MESH, SERVICES, EQUIPMENT = (
    DATA / f"{name}.json" for name in ("meshTopologyExampleV2", "meshTopologyExampleV2_services", "eqpt_config")
)


@pytest.fixture(scope="module")
def mesh():
    return rwa.read(MESH, SERVICES, equipment=EQUIPMENT, regenerate="all")


def with_service(tmp_path, hops=(), **wanted):
    request = json.loads(SERVICES.read_text())["path-request"][0]
    request["path-constraints"]["te-bandwidth"] |= wanted
    listed = [{"num-unnum-hop": {"node-id": hop, "hop-type": "STRICT"}} for hop in hops]
    request |= {"request-id": "gold", "explicit-route-objects": {"route-object-include-exclude": listed}}
    (path := tmp_path / "services.json").write_text(json.dumps({"path-request": [request]}))
    return rwa.read(MESH, path, equipment=EQUIPMENT)


def test_gnpy_returns_the_plan_as_given_and_refuses_a_spoilt_one(mesh, tmp_path):
    plan = rwa.solve(mesh)
    assert (plan.wavelengths, plan.blocked) == (384, ())
    top = replace(last := plan.lightpaths[-1], wavelength=385 - last.slots)
    assert judge.not_returned(replace(plan, lightpaths=[*plan.lightpaths[:-1], top]), MESH, EQUIPMENT, tmp_path) == 0
    ids = {request["request-id"] for request in json.loads((tmp_path / "planned.json").read_text())["path-request"]}
    assert ids == {request["request-id"] for request in json.loads(SERVICES.read_text())["path-request"]}
    clashing = replace(first := plan.lightpaths[0], wavelength=first.wavelength + 1)
    assert judge.not_returned(replace(plan, lightpaths=[*plan.lightpaths, clashing]), MESH, EQUIPMENT, tmp_path) > 0


def test_gnpy_returns_a_groomed_order_of_modes_priced_by_name(tmp_path):
    prices = {"Voyager mode 1": 9, "mode 1": 4, "vendorA_trx-type1": 6}
    instance = rwa.read(MESH, SERVICES, equipment=EQUIPMENT, prices=prices)
    assert {mode.cost for mode in instance.modes} == {4, 6, 9}
    asked = instance.demands[0]
    small = [replace(asked, gbps=10, count=1, service=name, backup_service=None, protection=None) for name in "xyz"]
    small = [replace(demand, diversity=None, diverse_from=()) for demand in small]
    plan = rwa.solve(replace(instance, demands=small), objective="min-cost", groom=True)
    assert [path.services for path in plan.lightpaths] == [("x", "y", "z")]
    assert judge.not_returned(plan, MESH, EQUIPMENT, tmp_path) == 0
    (request,) = json.loads((tmp_path / "planned.json").read_text())["path-request"]
    assert request["request-id"] == "x+y+z"


def test_routes_are_judged_as_gnpy_judges_them_with_penalties():
    files = DATA / "Sweden_OpenROADMv5_example_network.json", DATA / "eqpt_config_openroadm_ver5.json"
    verdicts = judge.margins(rwa.read(files[0], equipment=files[1]), *files, 40)
    assert {accepted for accepted, _ in verdicts} == {True, False}
    assert all(margin >= 0 if accepted else margin < 0.1 for accepted, margin in verdicts)


def test_a_converted_instance_is_solved_and_verified_without_gnpy(mesh, tmp_path):
    rwa.write(mesh, saved := tmp_path / "mesh.json")
    (tmp_path / "gnpy.py").write_text("raise ImportError")
    without = {"PYTHONPATH": str(tmp_path)}
    run("solve", saved, "-o", plan := tmp_path / "plan.json", env=without)
    run("report", plan, "--to", "gnpy", "-o", tmp_path / "planned.json", env=without)
    assert "rwa-solver[gnpy]" in run("solve", MESH, "--equipment", EQUIPMENT, env=without, code=2).stderr
    read = rwa.read_plan(plan)
    assert read.instance == mesh
    assert min(path.margin_db for path in read.lightpaths) > 0
    assert not rwa.verify(replace(read, lightpaths=[replace(path, margin_db=30) for path in read.lightpaths]))
    assert pickle.loads(pickle.dumps(mesh)) == mesh


def test_a_services_mode_and_route_are_honoured(tmp_path):
    instance = with_service(tmp_path, ["roadm Lannion_CAS", "roadm Rennes_STA"], trx_mode="mode 3", spacing=75e9)
    (path,) = rwa.solve(instance).lightpaths
    assert [node.split()[1][:3] for node in path.nodes] == ["Lor", "Lan", "Ren", "Van"]
    assert (path.mode, path.slots) == ("mode 3 at 75 GHz", 6)


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"effective-freq-slot": [{"N": 0, "M": 4}]}, "fixed slot"),
        ({"trx_type": "Rover"}, "unknown transceiver 'Rover'; the equipment has"),
        ({"trx_mode": "mode 9"}, "no mode 'mode 9'"),
        ({"trx_mode": "mode 2", "spacing": 50e9}, "spacing of 50 GHz"),
        ({"hops": ["roadm Atlantis"]}, "cannot be followed"),
    ],
)
def test_what_a_service_cannot_have_is_refused_by_name(tmp_path, wish, message):
    with pytest.raises(rwa.InputError, match=f"service 'gold': .*{message}"):
        with_service(tmp_path, **wish)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ((MESH, EQUIPMENT), "choose a transceiver"),
        ((MESH, SERVICES), "GNPy rejects"),
        ((EXAMPLES / "network.xml", EQUIPMENT), "GNPy rejects"),
        ((DATA / "raman_edfa_example_network.json", EQUIPMENT), "Raman spans are not supported"),
        ((DATA / "multiband_example_network.json", DATA / "eqpt_config_multiband.json"), "several bands"),
    ],
)
def test_what_cannot_be_planned_gets_one_message(files, message):
    with pytest.raises(rwa.InputError, match=message):
        rwa.read(files[0], equipment=files[1])


def test_gnpys_workbook_is_planned_with_its_services():
    plan = rwa.solve(rwa.read(DATA / "meshTopologyExampleV2.xls", equipment=EQUIPMENT))
    assert all(demand.service for demand in plan.instance.demands)
    assert all(fibre.section for fibre in plan.instance.fibres)
    assert rwa.verify(plan)


def test_only_a_plan_made_with_equipment_is_exported(tmp_path):
    with pytest.raises(rwa.InputError, match="--equipment"):
        rwa.write(rwa.solve(EXAMPLES / "ring.json"), tmp_path / "planned.json", format="gnpy")


def test_the_two_directions_of_a_table_are_folded(tmp_path):
    (path := tmp_path / "traffic.csv").write_text("from,to,count\nBrest_KLA,Rennes_STA,3\nRennes_STA,Brest_KLA,2\n")
    assert rwa.read(MESH, path, equipment=EQUIPMENT, transceiver="Voyager").requests == 3
