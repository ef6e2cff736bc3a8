"""What is written reads back, and damaged files only ever raise the input error."""

import gzip
from contextlib import suppress
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import rwa
import rwa.testing
from rwa import Demand, Fibre, Instance, Node
from tests.files import samples
from tests.support import EXAMPLES, ROOT, network, run, shape

WRITERS = {
    "json": ".json",
    "sndlib-xml": ".xml",
    "sndlib-native": ".txt",
    "gml": ".gml",
    "graphml": ".graphml",
    "net": ".net",
    "csv": ".csv",
}
LOSSLESS = ["json", "gml", "graphml", "csv"]
AWKWARD = [
    "A",
    "a",
    " a",
    "=1+1",
    "'x",
    "None",
    "0",
    "1",
    'say "hi"',
    "a,b;c",
    "&amp;",
    "[x]",
    "(#)",
    "Łódź",
    "東京",
    "two\nlines",
    "source",
]


@st.composite
def instances(draw):
    name = st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=6)
    names = draw(st.lists(name, min_size=2, max_size=5, unique=True))
    ends = st.permutations(names).map(lambda order: order[:2])
    amount = st.integers(1, 5000) | st.floats(1e-3, 1e4)
    fibres = draw(
        st.lists(
            st.builds(
                lambda e, km, closed: Fibre(*e, km, closed), ends, amount, st.sets(st.integers(1, 999), max_size=2)
            ),
            min_size=1,
            max_size=6,
        )
    )
    if draw(st.booleans()):
        fibres = [way for f in fibres for way in (f, replace(f, source=f.target, target=f.source))]
    limits = (st.sampled_from([1, 2, 0.125]), st.none() | st.integers(1, 9), st.none() | amount)
    demands = draw(
        st.lists(
            st.builds(lambda e, *rest: Demand(*e, *rest), ends, st.integers(1, 3000), *limits), min_size=1, max_size=5
        )
    )
    nodes = [Node(name, *draw(st.just(()) | st.tuples(st.floats(-180, 180), st.floats(-90, 90)))) for name in names]
    return Instance(nodes, fibres, demands, draw(st.none() | st.integers(1, 80)), draw(st.booleans()), "sample")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=120)
@given(instances())
def test_what_is_written_reads_back(folder, format, instance):
    notes = rwa.write(instance, path := folder / f"sample{WRITERS[format]}")
    back = rwa.read(path)
    assert shape(back) == shape(instance)
    assert back == instance or any(note.startswith("lost") for note in notes)
    if format in LOSSLESS and all(node.id.isprintable() for node in instance.nodes):
        assert back == instance


@pytest.mark.parametrize("format", WRITERS)
def test_formats_conform(format):
    rwa.testing.check_format(format)


@settings(max_examples=40)
@given(instances())
def test_networkx_opens_what_is_written(folder, instance):
    for name, opener in (("theirs.gml", nx.read_gml), ("theirs.graphml", nx.read_graphml)):
        rwa.write(instance, folder / name)
        graph = opener(folder / name)
        assert (len(graph), graph.number_of_edges()) == (len(instance.nodes), len(instance.fibres))


@settings(max_examples=40)
@given(instances())
def test_sndlib_xml_is_valid_against_the_schema(data, folder, instance):
    rwa.write(instance, folder / "valid.xml")
    etree.XMLSchema(etree.parse(data / "sndlib-extra/network.xsd")).assertValid(etree.parse(folder / "valid.xml"))


def test_sndlib_keeps_raw_values_ids_and_coordinates_through_native_text(tmp_path):
    (tmp_path / "a.xml").write_text(samples.SNDLIB_XML)
    rwa.write(rwa.read(tmp_path / "a.xml"), tmp_path / "b.txt")
    rwa.write(rwa.read(tmp_path / "b.txt"), tmp_path / "c.xml")
    root = etree.parse(tmp_path / "c.xml")
    assert [float(value.text) for value in root.iter("{*}demandValue")] == [12.5, 250, 1e2]
    assert root.xpath("//@id") == etree.parse(tmp_path / "a.xml").xpath("//@id")
    assert rwa.read(tmp_path / "c.xml") == replace(rwa.read(tmp_path / "a.xml"), name="c")


def test_what_is_lost_is_said(tmp_path):
    instance = network([Fibre("New York", "b", 5, [2])], [Demand("New York", "b", weight=2)], 4)
    (note,) = rwa.write(instance, tmp_path / "a.xml")
    assert all(word in note for word in ("lengths", "unavailable", "weights", "number of wavelengths", "'New_York'"))


def test_an_input_is_never_written_over(tmp_path):
    (tmp_path / "a.net").write_text("2 1\n0 1\n")
    (tmp_path / "b.trf").write_text("1\n0 1\n")
    (tmp_path / "link.net").symlink_to(tmp_path / "a.net")
    for name in ("a.net", "link.net", "b.net"):
        with pytest.raises(rwa.InputError, match="is an input file"):
            rwa.write(rwa.read(tmp_path / "a.net", tmp_path / "b.trf"), tmp_path / name)
    assert not (tmp_path / "b.net").exists()


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.json").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(rwa.InputError, match="No space left"):
        rwa.write(network(["ab"]), tmp_path / "a.json")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.json": "old"}


def test_stored_documents_open_whole(tmp_path):
    stored = ROOT / "tests/stored/plan-1.json"
    plan = rwa.read_plan(stored)
    assert (plan.value, len(plan.lightpaths), rwa.verify(plan).ok) == (91, 48, True)
    rwa.write(replace(plan, extras={"owner": "planning"}), tmp_path / "again.json.gz")
    assert rwa.read_plan(tmp_path / "again.json.gz") == replace(plan, extras={"owner": "planning"})
    assert rwa.read(ROOT / "tests/stored/instance-1.json") == plan.instance


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        at, reach = (
            draw(st.integers(0, 10**6)) * 7919 % (len(content) + 1),
            draw(st.sampled_from([0, 1, 1, 3, 12, 10**6])),
        )
        junk = st.sampled_from(
            [b"", b"-", b"1e999", b"nan", b'"', b"[", b"]", b"\n", b",", b"null", b"{}", b"9" * 30, b"\\ud800"]
        )
        content = content[:at] + draw(junk | st.binary(max_size=2)) + content[at + reach :]
    return content


@pytest.mark.parametrize(
    "name",
    [*samples.NETWORKS, *samples.TRAFFIC, "own.gml", "own.csv", "own.graphml", "own.json.gz", "book.xlsx", "plan"],
)
@settings(max_examples=150)
@given(st.data())
def test_a_damaged_file_only_raises_the_input_error(folder, name, draws):
    path = folder / f"damaged-{name}"
    if name.startswith("own"):
        rwa.write(rwa.read(EXAMPLES / "iberia.json"), path)
    elif name == "plan":
        path.write_bytes((ROOT / "tests/stored/plan-1.json").read_bytes())
    else:
        path.write_bytes(
            samples.workbook([["source", "target"], ["a", "b"]])
            if name == "book.xlsx"
            else (samples.NETWORKS | samples.TRAFFIC)[name].encode()
        )
    path.write_bytes(draws.draw(damaged(path.read_bytes())))
    (folder / "three.csv").write_text("source,target\nKöln,Bonn\nBonn,Ulm\n", encoding="utf-8")
    with suppress(rwa.InputError):
        if name == "plan":
            assert isinstance(rwa.verify(rwa.read_plan(path)), rwa.Verdict)
        else:
            assert (rwa.read(folder / "three.csv", path) if name in samples.TRAFFIC else rwa.read(path)).nodes


@pytest.mark.parametrize("name", [name for name in samples.NETWORKS if not name.endswith(".csv")])
def test_a_file_cut_anywhere_is_refused(tmp_path, name):
    content = samples.NETWORKS[name].encode().rstrip()
    for end in range(len(content)):
        (tmp_path / name).write_bytes(content[:end])
        with pytest.raises(rwa.InputError, match=name):
            rwa.read(tmp_path / name)


@pytest.mark.parametrize("name", samples.NETWORKS)
def test_the_content_decides_and_may_be_gzipped(tmp_path, name):
    (tmp_path / name).write_text(samples.NETWORKS[name], encoding="utf-8")
    (tmp_path / "misnamed.gml").write_bytes(gzip.compress(samples.NETWORKS[name].encode()))
    assert replace(rwa.read(tmp_path / "misnamed.gml"), name="") == replace(rwa.read(tmp_path / name), name="")


MEASURED = """?SNDlib native format; type: network; version: 1.0
META (
  unit = KBITPERSEC
)
NODES (
  7
  N
  O
)
LINKS (
  L1 ( 7 N ) 40 2.5 1 300 ( 10 20 40 55.5 )
  L2 ( N O ) 0 0 0 0 ( )
  L3 ( 7 O ) 0 0 0 0 ( )
)
DEMANDS (
  D1 ( 7 N ) 1 25000000.5 1
  D2 ( N O ) 2 4000000 UNLIMITED
)
ADMISSIBLE_PATHS (
  D2 ( P1 ( L2 )
    P2 ( L1 L3 )
  )
)
"""


@pytest.fixture
def measured(tmp_path):
    (path := tmp_path / "measured.txt").write_text(MEASURED)
    return path


def test_sndlibs_unit_and_longest_path_hold(measured):
    assert rwa.read(measured, line_rate="10G").demands == (rwa.Demand("7", "N", 3, max_hops=1), rwa.Demand("N", "O"))
    measured.write_text(MEASURED.replace("KBITPERSEC", "ERLANG"))
    with pytest.raises(rwa.InputError, match="the traffic is in 'ERLANG'"):
        rwa.read(measured, line_rate="10G")


@pytest.mark.parametrize("extension", ["json", "gml", "graphml", "csv", "xlsx", "xml"])
def test_a_conversion_keeps_the_values_and_their_unit(measured, extension):
    notes = rwa.write(rwa.read(measured), there := measured.with_name(f"there.{extension}"))
    assert not any("values" in note for note in notes)
    assert rwa.read(there).demands == rwa.read(measured).demands
    assert rwa.read(there, line_rate="1G").demands == rwa.read(measured, line_rate="1G").demands
    rwa.write(rwa.read(there), back := measured.with_name("back.txt"))
    assert "unit = KBITPERSEC" in back.read_text() and "( 7 N ) 1 25000000.5 1" in back.read_text()


def test_values_that_are_not_kept_are_named(measured):
    assert "the traffic's values and unit" in rwa.write(rwa.read(measured), measured.with_name("x.net"))[-1]
    protected = rwa.read(measured, protection="link")
    assert "the traffic's values and unit" in rwa.write(protected, measured.with_name("x.json"))[-1]


def test_edited_counts_go_before_the_values_that_they_were_made_of(measured):
    rwa.write(rwa.read(measured), there := measured.with_name("there.json"))
    there.write_text(there.read_text().replace('"count": 3', '"count": 4'))
    edited = rwa.read(there)
    assert edited.demands[0].count == 4 and "no longer give the file's counts" in edited.notes[0]


def test_sndlibs_two_forms_keep_capacities_costs_and_paths(measured):
    assert rwa.write(rwa.read(measured), xml := measured.with_name("there.xml")) == []
    assert rwa.write(rwa.read(xml), back := measured.with_name("back.txt")) == []
    for kept in ("L1 ( 7 N ) 40 2.5 1 300 ( 10 20 40 55.5 )", "D2 ( P1 ( L2 ) P2 ( L1 L3 ) )", "2 4000000 UNLIMITED"):
        assert kept in " ".join(back.read_text().split())


def test_traffic_in_one_direction_only_is_said_to_be_so(measured):
    assert "in one direction only, and is planned one-way; --duplex" in run("solve", measured).stdout
    assert "one direction only" not in run("solve", measured, "--duplex").stdout


def test_a_graph_keeps_the_length_that_it_keeps_through_gml(tmp_path):
    nx.write_gml(graph := nx.Graph([("a", "b", {"length": 120})]), tmp_path / "graph.gml")
    assert rwa.Instance.from_networkx(graph).fibres == rwa.read(tmp_path / "graph.gml").fibres
    assert rwa.Instance.from_networkx(graph).fibres[0].length_km == 120
