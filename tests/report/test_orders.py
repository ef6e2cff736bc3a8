"""The bill and groomed services in every report."""

import json
from dataclasses import replace

import openpyxl
import pytest

import rwa
from rwa import Demand, Mode
from rwa.model.document_writing import plan_text
from tests.support import EXAMPLES, cables, network

OPTIONS = {"objective": "min-cost", "groom": True, "solver": "highs"}
TRIANGLE = cables(("ab", 10), ("bc", 10), ("ca", 10))


def small(*rates):
    services = [Demand("a", "b", gbps=gbps, service=f"S{at}") for at, gbps in enumerate(rates)]
    return network(TRIANGLE, services, 2, modes=[Mode("m", 100, 1, cost=5)], duplex=True)


@pytest.fixture(scope="module")
def order():
    return rwa.solve(EXAMPLES / "operator.xlsx", **OPTIONS)


def sheets(plan, folder):
    rwa.write(plan, path := folder / "order.xlsx")
    listed = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in listed.items()}


def test_the_workbooks_bills_add_up(order, tmp_path):
    book = sheets(order, tmp_path)
    totals = [sum(row["cost (EUR)"] for row in book[name]) for name in ("Bill", "Bill by item", "Bill by site")]
    assert totals == [693_000, 2 * 693_000, 693_000 - 29_000]
    assert [row["where"] for row in book["Bill"] if row["item"] == "fibre pair"] == ["Dublin - Portlaoise"]


def test_the_workbook_says_how_full_each_lightpath_is(tmp_path):
    book = sheets(rwa.solve(small(10, 40), **OPTIONS), tmp_path)
    assert [(row["service"], row["carried_gbps"], row["percent_full"]) for row in book["Lightpaths"]] == [
        ("S0, S1", 50, 50)
    ]
    assert [row["shares_with"] for row in book["Services"]] == ["S1", "S0"]


def test_the_page_has_the_bill_and_marks_the_pair(order, tmp_path):
    rwa.write(order, page := tmp_path / "order.html")
    text = page.read_text(encoding="utf-8")
    assert all(words in text for words in ("693,000", "fibre pair Dublin - Portlaoise", "spare pair to light"))


def test_any_plan_with_prices_has_a_bill():
    plan = rwa.solve(small(10, 40))
    assert (plan.value, sum(line.cost for line in plan.bill)) == (2, 20)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_an_order_in_service_leaves_nothing_to_buy(order, tmp_path, suffix):
    rwa.write(order, path := tmp_path / f"order.{suffix}")
    assert rwa.solve(EXAMPLES / "operator.xlsx", existing=path, **OPTIONS).value == 0


@pytest.mark.parametrize("objective", ["min-cost", "max-accepted"])
def test_a_cut_takes_every_service_of_a_lightpath_and_a_repair_moves_them(objective):
    options = OPTIONS | {"objective": objective}
    lit = rwa.solve(small(10, 40), **options)
    worst = next(failure for failure in rwa.failures(lit) if failure.kind == "cable")
    assert (worst.lost, worst.lost_gbps, list(worst.services)) == (2, 50, ["S0", "S1"])
    repaired = rwa.solve(small(10, 40), existing=lit, cut="a,b", **options)
    assert [entry["services"] for entry in json.loads(plan_text(repaired))["repair"]["moved"]] == [["S0"], ["S1"]]
    assert list(rwa.diff(lit, repaired).rerouted) == ["S0", "S1"]


@pytest.mark.parametrize("objective", ["min-cost", "max-accepted"])
def test_a_service_that_joins_a_lit_lightpath_is_connected_and_nothing_is_lit(objective):
    options = OPTIONS | {"objective": objective}
    lit = rwa.solve(small(10), **options)
    change = rwa.diff(lit, rwa.solve(small(10, 40), existing=lit, **options))
    assert (list(change.added), change.unchanged, [step.action for step in change.steps]) == (["S1"], 1, ["connect"])


def test_a_shortage_names_its_services_and_spans():
    instance = replace(small(100, 100, 100), fibres=cables(("ab", 10), ("bc", 10)))
    with pytest.raises(rwa.NoPlanError, match=r"leaves out 1 request: S\d; more fibre would help most on a - b$"):
        rwa.solve(instance, **OPTIONS)


def test_a_service_that_nothing_can_serve_is_named_with_its_reason():
    instance = replace(small(), demands=[Demand("a", "b", gbps=10, service="FAST", max_ms=0.001)])
    with pytest.raises(rwa.NoPlanError, match=r"nothing can serve FAST \(.*latency"):
        rwa.solve(instance, **OPTIONS)
