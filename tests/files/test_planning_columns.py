"""Protection, amounts, modes and regenerators as planners type them; and columns that are not understood."""

import pytest

import rwa
from benchmarks import judge
from rwa import Demand, Mode
from rwa_formats.tables.vocabulary import meaning
from tests.files import samples
from tests.files.samples import listed
from tests.files.test_tables import NET, said
from tests.support import run, run_json

LINKS = [["From", "To", "km"], ["Oslo", "Bergen", 460], ["Bergen", "Stavanger", 210]]


def by_protection(instance):
    return {demand.protection: demand.count for demand in instance.demands}


@pytest.mark.parametrize(
    "header",
    ["Reach (spans)", "No. of regenerators", "No. of reserved channels", "Protection cost", "dB/km", "Reach (1000 km)"],
)
def test_a_known_word_among_others_gives_no_role(header):
    assert meaning(header) is None


@pytest.mark.parametrize(
    ("headers", "cells", "kind"),
    [
        ("Protection", "1 + 1", "link"),
        ("Protection scheme", "1+1 SNCP", "link"),
        ("Protection", "Node-disjoint", "node"),
        ("Protection", "link + node", "node"),
        ("Protection", "Not protected", None),
        ("Protected (Y/N)", "✓", "link"),
        ("Node protection", "yes", "node"),
        ("Node protection", "1+1", "node"),
        ("Node diverse?", "no", None),
        ("No protection", "yes", None),
        ("Unprotected", "no", "link"),
        ("Protected,Protection type", "yes,node", "node"),
        ("Link protection,Node protection", "yes,no", "link"),
        ("Link protection,Node protection", "no,yes", "node"),
        ("Protected services", "yes", "link"),
    ],
)
def test_protection(read, headers, cells, kind):
    assert by_protection(read(NET, listed(headers, cells))) == {kind: 1}


def test_marks_under_a_negated_header_are_the_exceptions(read):
    assert by_protection(read(NET, listed("Count,No protection", "1,x", "2,"))) == {None: 1, "link": 2}
    sites = [["Site", "No regen"], ["Oslo", "x"], ["Bergen"], ["Stavanger"]]
    assert [node.regenerates for node in read(samples.workbook(Sites=sites, Links=LINKS)).nodes] == [False, True, True]


@pytest.mark.parametrize(
    ("headers", "rows", "expected"),
    [
        ("Protected lightpaths,Unprotected lightpaths", ["1,3", ",2"], {"link": 1, None: 5}),
        ("Count,Protected circuits,Unprotected circuits", ["4,1,3"], {"link": 1, None: 3}),
        ("Units,Gbps", ["3,100"], {None: 3}),
        ("Bandwidth,Units", ["0.3,Tbit/s", "100,Gbps"], {None: 4}),
        ("10G,100G,400G", ["10,1,1", ",,1"], {None: 10}),
        ("Demand,Rate", ["101,100G", "102,100G"], {None: 2}),
        ("Demand", ["1", "2", "3"], {None: 6}),
        ("Gbps,Phase,Customer no", ["100,2,17"], {None: 1}),
        ("Count,Qty", ["2,2"], {None: 2}),
        ("Count,Avoid,Diverse from,Protection cost", ["2,,-,500"], {None: 2}),
    ],
)
def test_amounts(read, headers, rows, expected):
    assert by_protection(read(NET, listed(headers, *rows))) == expected


@pytest.mark.parametrize(("header", "cell"), [("slices", "3"), ("Width (GHz)", "37.5"), ("Slots of 6.25 GHz", "6")])
def test_a_demands_width(read, header, cell):
    assert read(NET, listed(header, cell), grid="flex").demands == (Demand("Oslo", "Bergen", slots=3),)


@pytest.mark.parametrize(
    ("headers", "rows", "message"),
    [
        ("Protection", ["1:N"], "must be link, node or none"),
        ("Protection", ["1+1 shared"], "must be link, node or none"),
        ("Protection", ["TBD"], "must be link, node or none"),
        ("Protected,Protection type", ["no,1+1"], "disagree on the protection"),
        ("Lightpaths,Protected lightpaths", ["4,1"], "is not the sum"),
        ("Demand", ["101", "102", "103"], "number the rows"),
        ("Gbps,How many", ["100,3"], "say how many there are"),
        ("Gbps,No.", ["100,3", "100,3"], "say how many there are"),
        ("Services", ["7001", "7002", "7005"], "number the rows"),
        ("Count,Qty", ["2,3"], "both name the count"),
        ("Rate,Ports", ["100G,4"], "'Ports' looks as if.*--column count='Ports'"),
        ("Count,Burst (Gbps)", ["1,400"], "'burst' in its header is not understood"),
        ("Count,Class", ["1,1+1"], "it holds '1\\+1'.*--column protection='Class'"),
        ("Count,Backup required", ["1,yes"], "--column protection='Backup required'"),
        ("Count,Latency (ms)", ["1,5"], "if it holds the greatest latency, one way, in ms, give --column max_ms="),
        ("Count,Diversity", ["1,yes"], "it holds 'yes', which names no group"),
        ("Count,Restoration", ["1,yes"], "does not apply it to demands; to plan without it"),
        ("Count,Channel", ["1,7"], "does not apply it to demands"),
    ],
)
def test_traffic_in_doubt_is_refused(read, headers, rows, message):
    with pytest.raises(rwa.InputError, match=message):
        read(NET, listed(headers, *rows))


def test_a_caption_over_the_header_is_not_passed_over(read):
    with pytest.raises(rwa.InputError, match=r"'Basic' looks as if .* under 'Protection'"):
        read(NET, ",,,Protection,\n" + listed("Count,Basic,Full", "1,x,"))


def test_the_named_option_settles_it(read):
    traffic = listed("Count,Backup required,Restoration", "1,yes,fast")
    with pytest.raises(rwa.InputError, match="likewise --column ignore='Restoration'"):
        read(NET, traffic)
    assert by_protection(read(NET, traffic, column=["protection=Backup required", "ignore=Restoration"])) == {"link": 1}
    assert by_protection(read(NET, traffic, column=["protection:node=Backup required", "ignore=Restoration"])) == {
        "node": 1
    }


def test_a_mode_of_a_demand_matters_only_where_there_are_modes(read):
    traffic = listed("Rate,Modulation", "100G,QPSK")
    assert said(read(NET, traffic), "not used: Modulation")
    with pytest.raises(rwa.InputError, match="'Modulation' looks as if"):
        read(NET, traffic, modes=[Mode("16QAM", 100, 2)])


@pytest.mark.parametrize(
    ("header", "cell", "closed"),
    [
        ("Reserved", "C21-23", (8, 9, 10)),
        ("Reserved ITU channels", "Ch 21, Ch 23", (8, 10)),
        ("Reserved", "Ch 2, Ch 23", (2, 23)),
        ("Reserved", "192,1; 193", (8, 17)),
        ("Reserved", "1560.61 nm", (8,)),
        ("Reserved", "21-22", (21, 22)),
        ("Reserved ITU channels", "21 to 22", (8, 9)),
        ("Blocked frequencies (GHz)", "192100-192200", (8, 9)),
        ("Channels in use", "1, 2", (1, 2)),
    ],
)
def test_closed_channels(read, header, cell, closed):
    assert read(f'From,To,{header}\nOslo,Bergen,"{cell}"\n', grid="itu-100").fibres[0].unavailable == closed


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("No. of reserved channels", "4", "not a count of them"),
        ("Used channels", "4", "seems to count channels"),
        ("Free channels", "1-8", "looks as if it constrains"),
        ("Status", "planned", "'Status'"),
        ("Length (km),Length (mi)", "100,100", "disagree"),
        ("Reserved ITU channels", "921", "an ITU channel from 1 to 99"),
    ],
)
def test_links_in_doubt_are_refused(read, headers, cells, message):
    with pytest.raises(rwa.InputError, match=message):
        read(listed(headers, cells))


def test_lengths_that_agree_or_give_way(read):
    for headers, cells in [("Length (km),Miles", "100,62"), ("Great circle distance,Fibre km", "70,100")]:
        assert read(listed(headers, cells)).fibres[0].length_km == 100


@pytest.fixture
def modes(read, tmp_path):
    def reader(text, **options):
        (path := tmp_path / "modes.csv").write_text(text)
        return read(NET, modes=path, grid="flex", **options)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "Mode,Rate,Spacing,Reach\nm,400,75,1200",
        "Mode,Rate,Spacing,Reach\nm,400,6,1200",
        'Card,Net data rate (Gb/s),Channel spacing,Optical reach\nm,400,75 GHz,"1,200 km"',
        "Mode;Rate;Slices;Max. distance\nm;0,4 Tbit/s;6;1.200",
        "Mode,Rate,Spacing,Reach\n,Tbit/s,GHz,km\nm,0.4,75,1200",
        "Mode,Rate,Width,Reach\nm,2x200G,2x37.5 GHz,1200",
        "Mode,Rate,Slots (12.5 GHz),Width (GHz),Reach (km),Baud rate,Carriers\nm,400,6,75,1200,64,1",
    ],
)
def test_one_mode_in_many_spellings(modes, text):
    assert modes(text).modes == (Mode("m", 400, 6, 1200),)


def test_a_name_at_several_rates(modes):
    instance = modes("Modulation,Rate,Slots,Reach\nQPSK,100,3,3000\nQPSK,200,6,unlimited\n16QAM,400,6,80\n")
    assert [mode.name for mode in instance.modes] == ["QPSK 100G", "QPSK 200G", "16QAM"]
    assert [mode.reach_km for mode in instance.modes] == [3000, None, 80]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Rate,Slots,Reach\n400,75,600", "hardly take 75 slots"),
        ("Rate,Spacing,Reach\n400,75,600\n100,4,900", "in GHz or in slots"),
        ("Rate,Slots,Width (GHz)\n400,6,50", "disagree"),
        ("Rate,Slots,Reach\n400,6,TBD", "used everywhere"),
        ("Rate,Slots,Reach\n400,6,6", "must be a reach in km"),
        ("Rate,Slots,Reach (spans)\n400,6,60", "'spans' in its header"),
        ("Rate,Slots,Reach\n,,(spans)\n400,6,30", "the unit '.spans.' is not understood"),
        ("Rate,Slots,Required OSNR\n400,6,23", "'Required OSNR' looks as if"),
        ("Rate,Slots,Reach,Max spans\n400,6,600,5", "'Max spans' looks as if"),
        ("Rate,Slots,Carriers\n400,6,2", "one row is one carrier"),
        ("Rate,Width\n2x400G,75 GHz", "width of all 2 carriers"),
        ("Rate,Slots\n0.4,6", "must be in Gbit/s"),
    ],
)
def test_modes_in_doubt_are_refused(modes, text, message):
    with pytest.raises(rwa.InputError, match=message):
        modes(text)


def test_a_setting_that_constrains_is_refused(read):
    with pytest.raises(rwa.InputError, match="the setting 'Protection' looks as if"):
        read(samples.workbook(Links=LINKS, Settings=[["Protection", "1+1"]]))


def test_a_formula_that_was_never_calculated_is_no_zero(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(path := tmp_path / "made.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([LINKS[0], ["Oslo", "Bergen", "=400+60"]]):
            sheet.write_row(at, 0, row)
    with pytest.raises(rwa.InputError, match="row 2: km comes from a formula that has no stored result"):
        rwa.read(path)


def test_info_reads_back_what_a_planner_checks(tmp_path):
    book = samples.workbook(
        Links=[[*LINKS[0], "Duct", "Reserved"], [*LINKS[1], "north", "1-4"], [*LINKS[2], "North"]],
        Services=[["From", "To", "Rate", "Protection"], ["Oslo", "Stavanger", "400G", "node"]],
        Modes=[["Mode", "Rate", "Spacing", "Reach"], ["far", 400, 75, 1200]],
        Lit=[["From", "To", "Ch", "Mode", "Shelf slot"], ["Oslo", "Bergen", 31, "FAR", 2]],
    )
    (path := tmp_path / "book.xlsx").write_bytes(book)
    command = ["info", path, "--grid", "flex", "--existing", path]
    assert "--column lightpaths.ignore='Shelf slot'" in run(*command, code=2).stderr
    command += ["--column", "lightpaths.ignore=Shelf slot", "--column", "lightpaths.channel:itu=Ch"]
    shown = " ".join(run(*command).stdout.split())
    assert "mode far: 400 Gbit/s in 6 slots, reach 1,200 km" in shown
    assert "risk north: Oslo - Bergen, Bergen - Stavanger" in shown
    assert "protection node: 1 of the requests" in shown
    assert "unavailable Oslo - Bergen: slots 1-4, 50 GHz at 191.325 THz" in shown
    assert "in service Oslo > Bergen: slots 142-147, 75 GHz at 193.1 THz (n=0 m=6), far" in shown
    assert run_json(*command)["existing"][0]["centre_thz"] == 193.1


GNPY_SERVICES = [
    ["route id", "Source", "Destination", "TRX type", "System: nb of channels", "routing: path", "path bandwidth"],
    [1, "Oslo", "Stavanger", "Voyager", 80, "Hut", 200],
]


def test_gnpys_service_sheet_by_itself(read):
    as_text = "\n".join(",".join(map(str, row)) for row in GNPY_SERVICES)
    for services in (samples.workbook(Service=GNPY_SERVICES), as_text):
        assert read(NET, services).requests == 2


def test_a_gnpy_workbook_shares_cables_and_routes_by_amplifier_sites(read):
    nodes = [["City", "Type"], *([city, "ROADM"] for city in ("Oslo", "Bergen", "Stavanger")), ["Hut", "ILA"]]
    spans = [("Oslo", "Stavanger", "K1"), ("Oslo", "Hut", "K2"), ("Hut", "Bergen", "K2"), ("Bergen", "Stavanger", "k1")]
    links = [
        ["Node A", "Node Z", "Distance (km)", "Fiber type", "Cable id"],
        *([a, z, 80, "SSMF", k] for a, z, k in spans),
    ]
    book = samples.workbook(
        Nodes=[[]] * 4 + nodes, Links=[[]] * 3 + [[None, None, "east"]] + links, Service=GNPY_SERVICES
    )
    assert [fibre.risks for fibre in read(book).fibres[::2]] == [("K1",), (), ("K1",)]
    pytest.importorskip("gnpy")
    equipment = judge.examples() / "eqpt_config.json"
    assert read(book, name="book.xlsx", equipment=equipment).demands[0].route == ("Oslo", "Bergen", "Stavanger")
