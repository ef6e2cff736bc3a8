import io
from dataclasses import replace
from itertools import pairwise, permutations

import openpyxl
import pytest
import xlwt

import rwa
from rwa import Demand, Fibre, Node
from tests.files.samples import book, cells
from tests.support import EXAMPLES, both_ways, network, run, run_json

SHEETS = {
    "Sites": "Code|Name|Lat|Long\nOSL|Oslo|59.91|10.75\nBGO|Bergen|60°23'N|5°19'E\nSVG|Stavanger|58.97|5.73",
    "Links": "Site A|Site Z|Length (km)|Wavelengths\nOslo|Bergen|460|96\nBergen|Stavanger|210|96",
    "Demands": "Site A|Site Z|Rate (Gbps)\nOSL|SVG|300",
    "Distances": "|Oslo|Bergen\nOslo|0|305\nBergen|305|0",
}


@pytest.mark.parametrize("order", list(permutations(SHEETS))[::5])
def test_a_workbook_is_one_document_in_any_order(read, order):
    data = book(**{name: SHEETS[name] for name in order})
    instance = read(data)
    assert instance.nodes[1] == Node("Bergen", 5 + 19 / 60, 60 + 23 / 60)
    assert [fibre.length_km for fibre in instance.fibres] == [460, 460, 210, 210]
    assert instance.demands == read(data, data).demands == (Demand("Oslo", "Stavanger", 3),)


def test_sheets_with_no_telling_names_go_by_their_headers(read):
    assert read(book(Sheet1=SHEETS["Demands"], Sheet2=SHEETS["Sites"], Sheet3=SHEETS["Links"])) == read(book(**SHEETS))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Links": SHEETS["Links"].replace("460", "see survey")}, "sheet 'Links': row 2: Length"),
        ({"Links": SHEETS["Links"].replace("460", "#REF!")}, "sheet 'Links': row 2: Length.*#REF!"),
        ({"Links": SHEETS["Links"].replace("Site A|Site Z", "Hier|Dort")}, "sheet 'Links'.*'Hier', 'Dort'"),
        ({"Links": SHEETS["Links"].replace("Stavanger", "Stavangr")}, "'Stavangr'.*nearest: 'Stavanger'"),
        ({"Demands": SHEETS["Demands"].replace("SVG", "TRD")}, "sheet 'Demands': row 2: unknown node 'TRD'"),
        ({"Demands_2030": SHEETS["Demands"]}, "several sheets could hold the demands.*--sheet demands=NAME"),
    ],
)
def test_an_error_in_a_sheet_with_a_role_is_an_error(read, change, message):
    with pytest.raises(rwa.InputError, match=message):
        read(book(**SHEETS | change))


def test_a_sheet_is_named_where_the_guess_is_wrong(read):
    data = book(**SHEETS, Demands_2030=SHEETS["Demands"].replace("300", "900"))
    assert read(data, sheet={"demands": "demands 2030"}).requests == 9
    assert read(data, sheet="demands=none").requests == 0


def test_a_number_format_gives_the_unit(read):
    data = book({"C2": '0.0 "mi"'}, Links="From|To|Length\nOslo|Bergen|100")
    assert read(data).fibres[0].length_km == pytest.approx(160.9344)


def test_info_shows_what_became_of_sheets_and_columns(tmp_path):
    (path := tmp_path / "net.xlsx").write_bytes(book(**SHEETS))
    links = run_json("info", path)["tables"][0]
    assert (links["sheet"], links["role"]) == ("Links", "links")
    assert links["columns"] == {"Site A": "source", "Site Z": "target", "Length (km)": "length", "Wavelengths": None}
    assert "rate              column 'Rate (Gbps)'" in run("info", path).stdout


GNPY = {
    "Nodes": "City|Latitude|Longitude|Type\nOslo|59|10|ROADM\nGeilo|60|8|\nBergen|60|5|ROADM",
    "Links": "||east||west\nNode A|Node Z|Distance (km)|Fiber type|Distance (km)\n"
    "Oslo|Geilo|240|SSMF|245\nGeilo|Bergen||SSMF",
    "Eqpt": "Node A|Node Z|amp type\nOslo|Geilo|std",
    "Service": "route id|Source|Destination|path bandwidth\n0|Oslo|Bergen|40\n1|Oslo|Bergen|40",
}


def old_book(sheets):
    made, data = xlwt.Workbook(), io.BytesIO()
    for title, text in sheets.items():
        sheet = made.add_sheet(title)
        for line, row in enumerate(cells(text)):
            for column, cell in enumerate(row):
                sheet.write(line, column, cell)
    made.save(data)
    return data.getvalue()


@pytest.mark.parametrize("make", [lambda: book(**GNPY), lambda: old_book(GNPY)])
def test_a_gnpy_workbook_gives_its_roadms_and_rounds_each_service(read, make):
    instance = read(make())
    assert instance.fibres == (Fibre("Oslo", "Bergen", 320), Fibre("Bergen", "Oslo", 325))
    assert instance.demands == (Demand("Oslo", "Bergen", service="0"), Demand("Oslo", "Bergen", service="1"))


NAMES = ["=1+1", "<r>x</r>", "Total", "007", "a > b", "A > B", "1-4", "\x01"]


def test_an_instance_goes_to_a_workbook_and_back(tmp_path):
    odd = network([Fibre(*ends) for ends in pairwise(NAMES)], [Demand(NAMES[2], NAMES[3])], name="odd")
    grown = rwa.read(EXAMPLES / "iberia-grown.json", EXAMPLES / "iberia-traffic.csv")
    for instance in (odd, grown, replace(rwa.read(EXAMPLES / "iberia.json"), duplex=True)):
        assert rwa.write(instance, tmp_path / "net.xlsx") == []
        assert rwa.read(tmp_path / "net.xlsx") == instance


@pytest.fixture
def plan():
    fibres = [Fibre(*ends) for ends in pairwise(NAMES)] * 2
    return rwa.solve(network(fibres, [Demand(NAMES[0], NAMES[-1], 3), Demand(NAMES[2], NAMES[5])], 1))


def test_a_plan_is_a_workbook_whose_names_stay_text(plan, tmp_path):
    rwa.write(plan, tmp_path / "plan.xlsx")
    written = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert written.sheetnames == ["Summary", "Lightpaths", "Fibre loads", "Blocked", "Failures"]
    assert [cell.value for cell in written["Fibre loads"]["B"][1:5]] == NAMES[:4]
    assert {cell.data_type for sheet in written for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_our_own_lists_come_back_as_existing_lightpaths(plan, tmp_path, kind):
    rwa.write(plan, path := tmp_path / f"plan.{kind}")
    again = rwa.solve(plan.instance, existing=path)
    assert [replace(path, existing=False) for path in again.lightpaths] == list(plan.lightpaths)
    assert all(path.existing for path in again.lightpaths)


LINE = network(
    [Fibre(*ends) for ends in both_ways(("Aix-les-Bains", "Lyon"), ("Lyon", "Le Mans"))], [Demand("Lyon", "Le Mans")], 9
)


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Route,Channel\nAix-les-Bains,Le Mans,Aix-les-Bains-Lyon-Le Mans,7",
        "Site A;Site Z;Path;Wavelength\naix-les-bains;le mans;Aix-les-Bains -> LYON -> Le Mans;Ch 7",
        "From,To,Via,Channel no.\nAix-les-Bains,Le Mans,Lyon,7",
        'Circuit ID,Route,Lambda\n12,"Aix-les-Bains, Lyon, Le Mans",7',
        "From,To,Route,Channel\nAix-les-Bains,Le Mans,Lyon,7\nLe Mans,Aix-les-Bains,Lyon,7",
    ],
)
def test_a_typed_list_of_lightpaths_is_kept(tmp_path, text):
    (path := tmp_path / "lit.csv").write_text(text)
    kept = [path for path in rwa.solve(LINE, existing=path, duplex=True).lightpaths if path.existing]
    assert [(path.nodes, path.wavelength) for path in kept] == [(("Aix-les-Bains", "Lyon", "Le Mans"), 7)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Lyon,Le Mans,Lyon > Lille,1", "row 2: unknown node 'Lille'"),
        ("Aix-les-Bains,Le Mans,,1", "row 2: no fibre runs"),
    ],
)
def test_a_fault_in_a_list_of_lightpaths_names_its_row(tmp_path, row, message):
    (path := tmp_path / "lit.csv").write_text(f"From,To,Route,Channel\n{row}")
    with pytest.raises(rwa.InputError, match=message):
        rwa.solve(LINE, existing=path)


def test_the_example_workbook_is_solved():
    assert "optimal, proven" in run("solve", EXAMPLES / "network.xlsx").stdout
