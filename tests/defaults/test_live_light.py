"""With no option given, nothing new is lit on what is in use."""

import base64
import json
from dataclasses import replace

import pytest

import rwa
from tests.files.samples import book
from tests.files.test_maps import kml, line
from tests.support import run

SPAN = "From,To,km\nOslo,Bergen,400\n"
MODES = "Mode,Gbit/s,Slots,Reach,Price\nm,100,1,900,5\n"
LIVE = "Service|Route|Channel\nLIVE|Oslo > Bergen|1"


def new_channels(plan):
    return [path.wavelength for path in plan.lightpaths if not path.existing]


def workbook():
    return book(Links="From|To|km\nOslo|Bergen|400", Services="Service ID|From|To\nNEW|Bergen|Oslo", Lightpaths=LIVE)


@pytest.mark.parametrize("options", [{}, {"existing": "net.xlsx"}, {"duplex": True}])
def test_a_workbooks_own_lightpaths_are_lit_both_ways(files, options):
    files(net_xlsx=workbook())
    assert new_channels(rwa.solve("net.xlsx", 8, **options)) == [2]


def test_it_takes_an_option_to_plan_without_them_or_one_way(files):
    files(net_xlsx=workbook())
    assert [new_channels(rwa.solve("net.xlsx", 8, **o)) for o in ({"existing": "none"}, {"duplex": False})] == [
        [1],
        [1],
    ]
    for options, direction in (([], "two-way"), (["--no-duplex"], "one-way")):
        assert direction in run("solve", "net.xlsx", "-W", 8, *options).stdout.splitlines()[0]


def test_a_listed_lightpath_keeps_its_way_back_from_unnamed_traffic(files):
    files(links_csv=SPAN, svc_csv="From,To\nBergen,Oslo\n", lit_csv="Route,Channel\nOslo > Bergen,1\n")
    assert new_channels(rwa.solve(rwa.read("links.csv", "svc.csv"), 8, existing="lit.csv")) == [2]


@pytest.mark.parametrize(("header", "cell"), [("", ""), (",Bidirectional", ",yes"), (",Direction", ",both")])
def test_two_named_services_do_not_share_a_slot_by_direction(files, header, cell):
    listed = f"Service ID,From,To,Rate{header}\nEAST,Bergen,Oslo,100G{cell}\nWEST,Oslo,Bergen,100G{cell}\n"
    files(links_csv=SPAN, svc_csv=listed, modes_csv=MODES)
    with pytest.raises(rwa.NoPlanError):
        rwa.solve(rwa.read("links.csv", "svc.csv", modes="modes.csv"), 1, objective="min-cost")


def test_the_two_rows_of_one_service_buy_one_pair_of_transponders(files):
    files(links_csv=SPAN, svc_csv="Service ID,From,To,Rate\nX,Bergen,Oslo,100G\nX,Oslo,Bergen,100G\n", modes_csv=MODES)
    assert rwa.solve(rwa.read("links.csv", "svc.csv", modes="modes.csv"), 1, objective="min-cost").value == 10


def test_a_workbook_that_rwa_wrote_keeps_its_direction(files):
    files(links_csv=SPAN, svc_csv="Service ID,From,To\nX,Bergen,Oslo\n")
    for duplex in (False, True):
        rwa.write(rwa.read("links.csv", "svc.csv", duplex=duplex), "saved.xlsx")
        assert rwa.read("saved.xlsx").duplex == duplex


def topology(degree=None, **link):
    """Two ROADMs, with these fields on a degree and on each link."""
    kind = {"org-openroadm-common-network:link-type": "ROADM-TO-ROADM"}
    links = [
        {"link-id": a + b, "source": {"source-node": a}, "destination": {"dest-node": b}, **kind, **link}
        for a, b in (("P-DEG1", "Q-DEG1"), ("Q-DEG1", "P-DEG1"))
    ]
    nodes = [{"node-id": "P-DEG1", **(degree or {})}, {"node-id": "Q-DEG1"}]
    return json.dumps({"network": [{"network-id": "t", "node": nodes, "ietf-network-topology:link": links}]})


def sections(length):
    span = {"span": {"link-concatenation": [{"SRLG-Id": 4, "SRLG-length": length}]}}
    return {"org-openroadm-network-topology:OMS-attributes": span}


def test_what_a_frequency_map_marks_as_used_is_unavailable(files):
    entry = {"map-name": "cband", "freq-map": base64.b64encode(bytes([0, 0] + [255] * 94)).decode()}
    files(net_json=topology({"org-openroadm-network-topology:degree-attributes": {"avail-freq-maps": [entry]}}))
    instance = rwa.read("net.json", "all-pairs", grid="itu-50")
    assert {instance.grid.centre_thz(slot) for slot in instance.fibres[0].unavailable} == {191.35, 191.4}
    with pytest.raises(rwa.InputError, match="needs --grid"):
        rwa.read("net.json")


def test_a_degree_that_is_out_of_service_takes_its_links_along(files):
    files(net_json=topology({"org-openroadm-common-network:operational-state": "outOfService"}))
    assert rwa.read("net.json").fibres == ()


def test_openroadms_link_length_is_in_km_and_a_contradiction_stops(files):
    files(
        km_json=topology(**{"link-length": 700}, **sections(700)),
        odd_json=topology(**{"link-length": 700}, **sections(90)),
    )
    assert rwa.read("km.json").fibres[0].length_km == 700
    with pytest.raises(rwa.InputError, match="link-length is 700 km, and its SRLG-lengths add up to 90"):
        rwa.read("odd.json")


def test_a_maps_attributes_are_read_as_a_tables_columns(files):
    def marked(name, value):
        return f'<ExtendedData><Data name="{name}"><value>{value}</value></Data></ExtendedData>'

    reserved, gone = marked("Channels in use", "1-3"), marked("Status", "retired")
    files(net_kml=kml(reserved + line("10,0", "11,0"), gone + line("11,0", "11,2")))
    assert [(fibre.source, fibre.unavailable) for fibre in rwa.read("net.kml").fibres] == [
        ("Oslo", (1, 2, 3)),
        ("Bergen", (1, 2, 3)),
    ]


@pytest.mark.parametrize(("said", "channels", "owner"), [("listed", [], "NEW"), ("others", [2], "lit-1")])
def test_only_the_user_can_say_who_has_a_lit_lightpath_with_no_name(files, said, channels, owner):
    files(links_csv=SPAN, svc_csv="Service ID,From,To\nNEW,Bergen,Oslo\n", lit_csv="Route,Channel\nOslo > Bergen,1\n")
    instance = rwa.read("links.csv", "svc.csv")
    with pytest.raises(rwa.InputError, match=r"no name join the ends of NEW.*--unnamed-lit listed"):
        rwa.solve(instance, 8, existing="lit.csv")
    with pytest.raises(rwa.InputError, match="--unnamed-lit listed"):
        rwa.sweep(instance, [8], existing="lit.csv")
    rwa.write(instance, "traffic.json")
    with pytest.raises(rwa.InputError, match="--unnamed-lit listed"):
        rwa.solve("traffic.json", 8, existing="lit.csv")
    plan = rwa.solve(instance, 8, existing="lit.csv", unnamed_lit=said)
    assert new_channels(plan) == channels
    assert [path.services for path in plan.lightpaths if path.existing] == [(owner,)]
    assert new_channels(rwa.solve(instance, 8, existing=plan)) == []


RING = "From,To,km\nOslo,Bergen,400\nOslo,Alta,900\nAlta,Bergen,900\n"


def test_a_one_way_plan_does_not_reroute_half_of_a_two_way_lightpath(files):
    files(links_csv=RING, svc_csv="From,To\nAlta,Oslo\n", lit_csv="Route,Channel\nOslo > Bergen,1\n")
    instance = rwa.read("links.csv", "svc.csv")
    with pytest.raises(rwa.InputError, match="the cut hits the lit lightpath Oslo > Bergen, which runs both ways"):
        rwa.solve(instance, 1, existing="lit.csv", cut="Oslo,Bergen")
    with pytest.raises(rwa.InputError, match="cannot reroute its way back; solve with --duplex"):
        rwa.failures(rwa.solve(instance, 1, existing="lit.csv"), restore=True)
    for duplex, accepted in ((True, 1), (False, 2)):
        assert rwa.solve(instance, 1, existing="lit.csv", cut="Oslo,Bergen", duplex=duplex).value == accepted


@pytest.mark.parametrize("groom", [False, True])
def test_diversity_holds_toward_a_lit_request_with_no_name(files, groom):
    header = "From,To,Rate,Diversity group\n"
    files(links_csv=RING, old_csv=header + "Oslo,Bergen,100G,G\n", new_csv=header + "Oslo,Alta,100G,G\n")
    files(modes_csv="Mode,Gbit/s,Slots,Reach\nm,100,1,5000\n")
    old, new = (rwa.read("links.csv", name, modes="modes.csv") for name in ("old.csv", "new.csv"))
    lit = rwa.solve(old, 4, groom=groom)
    with pytest.raises(rwa.InputError, match="diverse from the lit request Oslo > Bergen"):
        rwa.solve(new, 4, existing=lit, cut="Oslo,Alta", groom=groom)
    assert rwa.solve(new, 4, existing=lit, cut="Oslo,Alta", unnamed_lit="others", groom=groom).value == 0


@pytest.mark.parametrize("role", ["working", "backup"])
def test_naming_what_is_lit_leaves_each_route_its_own_services(files, role):
    header = "Service ID,From,To,Rate,Protection\n"
    files(links_csv=RING, modes_csv=MODES.replace("900", "5000"), new_csv=header + "NEW,Oslo,Bergen,10G,1+1\n")
    files(old_csv=header + "S1,Oslo,Bergen,40G,1+1\nS2,Oslo,Bergen,60G,1+1\n")
    old, new = (rwa.read("links.csv", name, modes="modes.csv") for name in ("old.csv", "new.csv"))
    plan = rwa.solve(old, 4, objective="min-cost", groom=True)

    def without_s2(path):
        return replace(path, services=("S1",), clients=tuple(c for c in path.clients if c.service == "S1"))

    lit = replace(plan, lightpaths=[path if path.role == role else without_s2(path) for path in plan.lightpaths])
    order = rwa.solve(new, 4, objective="min-cost", groom=True, existing=lit, unnamed_lit="others")
    assert {path.role for path in order.lightpaths if "S2" in path.services} == {role}
    assert order.value == 20


def test_a_pair_is_paid_for_once_although_a_cut_left_it_idle(files):
    links = "From,To,km,Fibre pairs,Spare pairs,Cost per pair\nA,B,9,0,1,500\nB,C,9,1,,\nA,C,9,0,1,700\n"
    files(links_csv=links, old_csv="Service ID,From,To\nOLD,A,C\n", new_csv="Service ID,From,To\nNEW,A,B\n")
    old, new = rwa.read("links.csv", "old.csv"), rwa.read("links.csv", "new.csv")
    first = rwa.solve(old, 1, objective="min-cost")
    rwa.write(rwa.solve(old, 1, objective="min-cost", existing=first, cut="B,C"), "repaired.json")
    rwa.write(rwa.solve(old, 1, existing="repaired.json"), "between.json")
    assert (first.value, rwa.read_plan("repaired.json").value) == (500, 700)
    for before in ("repaired.json", "between.json"):
        plan = rwa.solve(new, 1, objective="min-cost", existing=before)
        assert (plan.value, [step.action for step in rwa.diff(before, plan).steps]) == (0, ["light"])


TWO_PAIRS = "From,To,km,Fibre pairs\nOslo,Bergen,400,2\nBergen,Alta,900,1\n"


def beside(files, *rows):
    lit = "\n".join(["Service ID,Route,Channel,Cable ID", *rows])
    files(links_csv=TWO_PAIRS, svc_csv="Service ID,From,To\nNEW,Oslo,Bergen\n", lit_csv=lit)
    return rwa.solve(rwa.read("links.csv", "svc.csv"), 1, existing="lit.csv")


def test_a_listed_lightpath_that_could_be_on_either_pair_stops(files):
    with pytest.raises(rwa.InputError, match="could be on Oslo - Bergen #1 or Oslo - Bergen #2; under Cable ID"):
        beside(files, "OLD,Oslo > Bergen,1,")
    assert beside(files, "OLD,Oslo > Bergen,1,", "OTHER,Oslo > Bergen,1,").value == 0


@pytest.mark.parametrize("pair", [1, 2])
def test_a_listed_lightpath_lies_on_the_pair_that_it_names(files, pair):
    plan = beside(files, f'OLD,Alta > Bergen > Oslo,1,"Bergen - Alta, Oslo - Bergen #{pair}"')
    (step,) = rwa.diff("lit.csv", plan).steps
    assert step.cables == (f"Oslo - Bergen #{3 - pair}",)
