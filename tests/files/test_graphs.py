"""Graph files of other tools."""

import json

import pytest

import rwa
from rwa import Demand, Fibre
from tests.files import samples
from tests.files.test_tables import said

PAIR = (Fibre("a", "b", 95), Fibre("b", "a", 95))


def gml(edge="", a="", head=""):
    nodes = f'node [ id 0 label "a" lat 51.1 lon -1.2 {a} ] node [ id 1 label "b" lat 51.5 lon -0.4 ]'
    return f"{head} graph [ directed {int(bool(head))} {nodes} edge [ source 0 target 1 {edge} ] ]"


@pytest.mark.parametrize("edge", ["distance_km 95", "LinkLength 95", "length_m 95000", 'length "95 km"'])
def test_a_length_under_any_name(read, edge):
    assert read(gml(edge)).fibres == PAIR


def test_an_attribute_that_may_be_the_length_is_named(read):
    assert (
        said(read(gml("weight 95")), "not used: weight")
        and read(gml("weight 95"), column="length=weight").fibres == PAIR
    )


def test_a_distance_that_cannot_be_km_gives_way_to_the_coordinates(read):
    instance = read(gml("distance 0.19"))
    assert instance.fibres[0].length_km == pytest.approx(71, abs=1) and said(instance, "orders of magnitude")


def test_nan_is_a_missing_coordinate(read):
    assert read(gml().replace("51.1", "NaN")).fibres[0].length_km is None


@pytest.mark.parametrize(
    ("source", "target", "ends"),
    [("none", "none", "ab ba"), ("standard", "delta", "ab ba"), ("standard", "none", "ba")],
)
def test_yed_shows_direction_by_arrowheads_and_its_boxes_are_no_sites(read, source, target, ends):
    arrows = f'<data key="d"><y:PolyLineEdge><y:Arrows source="{source}" target="{target}"/></y:PolyLineEdge></data>'
    box = '<node id="g" yfiles.foldertype="group"><graph><node id="a"/></graph></node>'
    graph = f'<graph edgedefault="directed">{box}<node id="b"/><edge source="a" target="b">{arrows}</edge></graph>'
    drawn = gml(f'graphics [ sourceArrow "{source}" targetArrow "{target}" ]', head='Creator "yFiles"')
    for text in (f'<graphml xmlns:y="y">{graph}</graphml>', drawn.replace("edge [", "node [ id 2 isGroup 1 ] edge [")):
        instance = read(text)
        assert ([f.source + f.target for f in instance.fibres], len(instance.nodes)) == (ends.split(), 2)


@pytest.mark.parametrize(
    "document",
    [
        {"directed": False, "nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", "target": "b", "dist": 95}]},
        {
            "nodes": [{"id": 0, "name": "a"}, {"id": 1, "name": "b"}],
            "links": [{"src": 0, "dst": 1, "length": 95}, {"src": 1, "dst": 0, "length": 95}],
        },
        {
            "type": "FeatureCollection",
            "features": [
                {"geometry": {"type": "Point", "coordinates": [0, 51]}, "properties": {"name": "a"}},
                {"geometry": {"type": "Point", "coordinates": [1, 51]}, "properties": {"name": "b"}},
                {"geometry": {"type": "LineString", "coordinates": [[0, 51], [1, 51]]}, "properties": {"km": 95}},
            ],
        },
    ],
)
def test_json_of_other_tools(read, document):
    assert read(json.dumps(document)).fibres == PAIR


def test_net2plan_helpers_and_links_that_are_down_are_dropped(read):
    nodes = '<node id="0" name="ANYCASTORIGIN,"/><node id="1" name="a"/><node id="2" name="b"/><node id="3" name="c"/>'
    links = "".join(
        f'<link originNodeId="{u}" destinationNodeId="{v}" lengthInKm="95" isUp="{up}"/>'
        for u, v, up in ((0, 1, "true"), (1, 2, "true"), (2, 1, "true"), (2, 3, "false"))
    )
    instance = read(f'<network version="6">{nodes}<layer>{links}</layer></network>')
    assert (len(instance.nodes), instance.fibres) == (3, PAIR) and said(instance, "isolated site: c")


def test_a_gnpy_bundle_rounds_each_service_and_notes_fixed_slots(read):
    wanted = {"te-bandwidth": {"path_bandwidth": 4e10, "effective-freq-slot": [{"N": 0, "M": 4}]}}
    services = {"path-request": [{"source": "trx K", "destination": "trx B", "path-constraints": wanted}] * 2}
    topology = json.loads(samples.GNPY.replace('"Roadm"', '"gnpy-network-topology:Roadm"'))
    instance = read(
        json.dumps({"gnpy-api:api": {"gnpy-network-topology:topology": topology, "gnpy-x:services": services}})
    )
    assert instance.demands == (Demand("Köln", "Bonn", 2),) and said(instance, "fixed frequency slots")


def test_graphml_holds_more_demands_than_one_xml_text_usually_may(read):
    demands = f'<data key="rwa_demands">[[0,1,2]{" " * 11_000_000}]</data>'
    padded = f'<graphml><graph>{demands}<node id="a"/><node id="b"/></graph></graphml>'
    assert read(padded).demands == (Demand("a", "b", 2),)
    with pytest.raises(rwa.InputError, match="nesting"):
        read(padded.replace("<node", "<a>" * 300 + "</a>" * 300 + "<node", 1))
