"""What is not known is not guessed."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import rwa
from rwa import Demand
from tests.files.samples import GNPY, book
from tests.support import cables, network, run

SPAN = "From,To,km\nOslo,Bergen,400\n"


@pytest.mark.parametrize("words", [("High", "Low"), ("gold", "bronze"), ("Critical", "Normal")])
def test_one_of_a_higher_priority_comes_before_any_number_of_a_lower(files, words):
    rows = [f"LOW-1,Oslo,Bergen,{words[1]}", f"LOW-2,Bergen,Alta,{words[1]}", f"TOP,Oslo,Alta,{words[0]}"]
    files(links_csv=SPAN + "Bergen,Alta,900\n", svc_csv="\n".join(["Service ID,From,To,Priority", *rows]))
    assert [path.services for path in rwa.solve(rwa.read("links.csv", "svc.csv"), 1).lightpaths] == [("TOP",)]


def test_an_unknown_length_is_no_great_circle(files):
    sites = "Site|Latitude|Longitude\nOslo|59.9|10.7\nBergen|60.4|5.3\nAlta|70|23.3"
    links = "From|To|km\nOslo|Alta|1900\nOslo|Bergen|TBD"
    files(net_xlsx=book(Sites=sites, Links=links, Services="Service ID|From|To|Max latency (ms)\nX|Oslo|Bergen|2"))
    with pytest.raises(rwa.InputError, match="row 3: the length of Oslo - Bergen is unknown"):
        rwa.solve("net.xlsx", 8)


@pytest.mark.parametrize(
    ("modes", "cause"),
    [
        ("Mode,Gbit/s,Slots,Reach\nfar,100,1,900\nfast,800,1,\n", "row 3: 'Reach' must be a reach in km"),
        ("Mode,Gbit/s,Slots,Reach\nfast,800,1,TBD\n", "row 2: 'Reach'"),
        ("Mode,Gbit/s,Slots\nfast,800,1\n", "no column gives the modes' reach"),
    ],
)
def test_a_mode_does_not_reach_everywhere_for_want_of_a_reach(files, modes, cause):
    files(links_csv=SPAN, svc_csv="From,To,Rate\nOslo,Bergen,800G\n", modes_csv=modes)
    with pytest.raises(rwa.InputError, match=cause):
        rwa.solve(rwa.read("links.csv", "svc.csv"), 8, modes="modes.csv")


@pytest.mark.parametrize("word", ["TBD", "tbc", "?", "unknown"])
@pytest.mark.parametrize("column", ["Channels in use", "Duct", "Max latency (ms)", "Rate", "Quantity", "Protection"])
def test_a_cell_that_is_not_known_yet_stops(files, column, word):
    with_it = f"From,To,{column}\nOslo,Bergen,{word}\n"
    is_of_links = column in ("Channels in use", "Duct")
    files(links_csv=with_it if is_of_links else SPAN, svc_csv="From,To\nOslo,Bergen\n" if is_of_links else with_it)
    with pytest.raises(rwa.InputError, match=f"row 2: .*'{column[:4]}"):
        rwa.read("links.csv", "svc.csv")


@pytest.mark.parametrize(("loose", "accepted"), [("strict", 0), ("no", 0), ("yes", 1), ("", 1)])
def test_a_route_in_gnpys_workbook_is_strict_unless_it_is_loose(files, loose, accepted):
    nodes = "City|State|Country|Region|Latitude|Longitude|Type\n" + "\n".join(f"{site}||||||ROADM" for site in "PQR")
    links = "Node A|Node Z|Distance (km)|Fiber type|lineic att\nP|Q|50\nQ|R|50"
    headers = (
        "route id|Source|Destination|TRX type|Mode|System: spacing|routing: path|routing: is loose?|path bandwidth"
    )
    files(net_xlsx=book(Nodes=nodes, Links=links, Service=f"{headers}\ns|P|Q|T||50|R|{loose}|100"))
    assert rwa.solve("net.xlsx", 8).value == accepted


def test_two_spellings_are_two_sites_where_a_list_has_both(files):
    files(net_xlsx=book(Sites="Site\nOslo\nTromsø\nTromso", Links="From|To\nOslo|Tromsø\nOslo|Tromso"))
    assert len(rwa.read("net.xlsx").nodes) == 3


def test_a_named_service_is_carried_whole_or_not_at_all(files):
    files(links_csv=SPAN, svc_csv="Service ID,From,To,Rate\nBIG,Oslo,Bergen,400G\nSMALL,Oslo,Bergen,200G\n")
    plan = rwa.solve(rwa.read("links.csv", "svc.csv", line_rate="100G"), 3)
    assert ([path.services for path in plan.lightpaths], plan.status) == ([("SMALL",)] * 2, "optimal")
    assert [(entry.count, entry.cause) for entry in plan.blocked] == [(4, "not-whole")]


def test_a_plan_with_a_part_of_a_whole_service_does_not_verify():
    part = rwa.solve(network(cables(("ab", 1)), [Demand("a", "b", 4, service="BIG")], 3))
    whole = replace(part.instance, demands=[Demand("a", "b", 4, service="BIG", whole=True)])
    assert "whole or not at all" in rwa.verify(replace(part, instance=whole)).faults[0]


@pytest.mark.parametrize("header", ["Bandwidth", "Demand"])
def test_a_rate_with_no_unit_is_no_count_of_lightpaths(files, header):
    files(links_csv=SPAN, svc_csv=f"Service ID,From,To,{header}\nX,Oslo,Bergen,400\n")
    with pytest.raises(rwa.InputError, match=f"'{header}'.*--column rate="):
        rwa.read("links.csv", "svc.csv")
    assert rwa.read("links.csv", "svc.csv", column=f"rate={header}", line_rate="100G").requests == 4


def test_a_named_grid_ends_with_its_band():
    def on_itu(count, *wavelengths):
        return rwa.solve(network(cables(("ab", 1)), [Demand("a", "b", count)]), *wavelengths, grid="itu-100")

    assert on_itu(48).value == 48
    with pytest.raises(rwa.NoPlanError, match="within 48 wavelengths"):
        on_itu(49)
    with pytest.raises(rwa.InputError, match="48"):
        on_itu(1, 49)


def test_only_a_workbook_that_rwa_wrote_is_replaced_unasked(files):
    files(links_csv=SPAN, mine_xlsx=(mine := book(Budget="Year|Total\n2027|12")))
    command = ["solve", "links.csv", "--traffic", "all-pairs", "-o", "mine.xlsx"]
    assert "--force" in run(*command, code=2).stderr and Path("mine.xlsx").read_bytes() == mine
    with pytest.raises(rwa.InputError, match="force"):
        rwa.write(rwa.read("links.csv"), "mine.xlsx")
    run(*command, "--force")
    run(*command)


def test_more_ranks_than_can_each_go_before_all_lower_ones_stop(files):
    def ranked(count):
        rows = "".join(f"S{rank},Oslo,Bergen,{rank}\n" for rank in range(1, count + 1))
        files(links_csv=SPAN, svc_csv="Service ID,From,To,Rank\n" + rows)
        return rwa.read("links.csv", "svc.csv")

    assert ranked(20).demands[0].weight == 2**19
    with pytest.raises(rwa.InputError, match="21 priorities"):
        ranked(21)


OSLO, BERGEN = (10.7, 59.9), (5.3, 60.4)
GML = """graph [ node [ id 0 label "Oslo" Longitude 10.7 Latitude 59.9 ]
node [ id 1 label "Bergen" Longitude 5.3 Latitude 60.4 ] edge [ source 0 target 1 ] ]"""


def drawn(*course):
    points = [("Point", point, {"name": name}) for name, point in (("Oslo", OSLO), ("Bergen", BERGEN))]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": where}, "properties": properties}
        for kind, where, properties in [*points, ("LineString", course, {})]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize("limit", [{"max_km": 400}, {"modes": [rwa.Mode("m", 100, 1, 400)], "gbps": 100}])
@pytest.mark.parametrize("network", ["net.xlsx", "net.gml", "net.geojson", "air.csv"])
def test_a_straight_line_does_not_pass_for_a_length_within_reach(files, network, limit):
    sites = "Site|Latitude|Longitude\nOslo|59.9|10.7\nBergen|60.4|5.3"
    files(net_xlsx=book(Sites=sites, Links="From|To\nOslo|Bergen"), net_gml=GML, net_geojson=drawn(OSLO, BERGEN))
    files(air_csv="From,To,Air distance (km)\nOslo,Bergen,304", traffic_csv="From,To,Count\nOslo,Bergen,1")
    with pytest.raises(rwa.InputError, match=r"has only the length of a straight line.*--route-factor"):
        rwa.solve(rwa.read(network, "traffic.csv"), 4, **limit)
    assert rwa.solve(rwa.read(network, "traffic.csv"), 4).value == 1
    carried = [rwa.solve(rwa.read(network, "traffic.csv", route_factor=f), 4, **limit).value for f in (1, 1.5)]
    assert carried == [1, 0]


@pytest.mark.parametrize("converted", ["to.xlsx", "to.json", "to.gml", "to.graphml"])
def test_a_conversion_does_not_make_fibre_of_a_straight_line(files, converted):
    files(net_gml=GML, svc_csv="Service ID,From,To,Max latency (ms)\nX,Oslo,Bergen,1.6")
    rwa.write(rwa.read("net.gml"), converted)
    with pytest.raises(rwa.InputError, match="straight line"):
        rwa.solve(rwa.read(converted, "svc.csv"), 4)
    assert [rwa.solve(rwa.read(converted, "svc.csv", route_factor=f), 4).value for f in (1, 1.5)] == [1, 0]


def test_a_stored_instance_keeps_its_lengths(files):
    files(net_gml=GML, svc_csv="Service ID,From,To,Max latency (ms)\nX,Oslo,Bergen,1.6")
    rwa.write(rwa.read("net.gml", "svc.csv", route_factor=1), "study.json")
    assert rwa.solve("study.json", 4).value == 1


def test_storing_an_instance_does_not_pass_a_straight_line(files):
    files(net_gml=GML, limited_csv="Service ID,From,To,Max latency (ms)\nX,Oslo,Bergen,1.6")
    with pytest.raises(rwa.InputError, match="straight line"):
        rwa.write(rwa.read("net.gml", "limited.csv"), "to.json")
    files(free_csv="Service ID,From,To\nX,Oslo,Bergen")
    rwa.write(rwa.read("net.gml", "free.csv"), "to.json")
    for limit in ({"max_km": 400}, {"modes": [rwa.Mode("m", 100, 1, 400)], "gbps": 100}):
        with pytest.raises(rwa.InputError, match="straight line"):
            rwa.solve("to.json", 4, **limit)


def test_a_drawn_route_and_a_study_need_no_route_factor(files):
    files(net_gml=GML, net_geojson=drawn(OSLO, (8, 60.6), BERGEN))
    assert rwa.solve(rwa.read("net.geojson", "all-pairs"), 4, max_km=400).value == 2
    study = rwa.read("net.gml", "all-pairs", modes=[rwa.Mode("m", 100, 1, 400, cost=1)], gbps=100)
    assert rwa.solve(study, 4).value == 2
    with pytest.raises(rwa.InputError, match="straight line"):
        rwa.solve(study, 4, objective="min-cost")


def test_a_reserved_channel_that_may_be_a_slot_or_an_itu_channel_stops(files):
    files(links_csv="From,To,km,Reserved\nOslo,Bergen,460,Ch 21")
    with pytest.raises(rwa.InputError, match="'Ch 21' may be the ITU channel"):
        rwa.read("links.csv", grid="itu-50")
    read = [rwa.read("links.csv", grid="itu-50", column=f"unavailable:{way}=Reserved") for way in ("itu", "slot")]
    assert [each.fibres[0].unavailable for each in read] == [(16,), (21,)]


@pytest.mark.parametrize(
    ("header", "cell", "fibres"),
    [("Status", "Operational", 4), ("Status", "no", 2), ("State", "Texas", 4), ("Status", "awaiting splice", None)],
)
def test_a_link_is_in_service_only_if_its_status_says_so(files, header, cell, fibres):
    files(links_csv=f"From,To,{header}\nA,B,{cell}\nB,C,\n")
    if fibres is None:
        with pytest.raises(rwa.InputError, match="row 2: it is not clear whether the link is in service"):
            rwa.read("links.csv")
    else:
        assert len(rwa.read("links.csv").fibres) == fibres


def test_a_gnpy_service_with_a_fixed_slot_is_not_planned_on_another(files):
    wanted = {"te-bandwidth": {"path_bandwidth": 4e10, "effective-freq-slot": [{"N": 0, "M": 4}]}}
    request = {"request-id": "S", "source": "trx K", "destination": "trx B", "path-constraints": wanted}
    files(net_json=GNPY, svc_json=json.dumps({"path-request": [request]}))
    with pytest.raises(rwa.InputError, match="service 'S' has a fixed frequency slot"):
        rwa.solve(rwa.read("net.json", "svc.json"), 8)


def test_a_sheet_of_ones_own_may_be_called_original_values(files):
    files(net_xlsx=book(Links="From|To\nA|B", **{"Original values": "Source|Target|Count\nA|B|5"}))
    assert rwa.read("net.xlsx").requests == 5
