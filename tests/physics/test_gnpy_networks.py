"""Networks on which sums over sections, or the band of the whole network, do not tell the truth by themselves."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from benchmarks import judge, sketches
from tests.support import run, run_json

pytest.importorskip("gnpy")
EQUIPMENT = judge.examples() / "eqpt_config.json"


def line_of(names, *parts, **sites):
    """Sites in a row, with the same parts between each two. A site's letter gives keywords of `Sketch.site`."""
    sketch = sketches.Sketch(EQUIPMENT)
    for name in names:
        sketch.site(name, **sites.get(name, {}))
    for at in range(len(names) - 1) if parts else ():
        sketch.line(names[at : at + 2], *parts)
    return sketch


def judged(sketch, folder, reading=None, **options):
    """The plan from GNPy's files. GNPy must return it, and also the plan from the saved figures alone."""
    files = sketch.written(folder)
    instance = rwa.read(**files, **reading or {})
    saved, plan = (rwa.solve(each, threads=1, **options) for each in (replace(instance), instance))
    assert plan.instance == saved.instance
    for each, most_below in ((saved, 100), (plan, 0.0101)):
        margins = judge.verdicts(each, files["path"], files["equipment"], folder)
        assert None not in margins
        assert all(0 <= db - path.margin_db < most_below for db, path in zip(margins, each.lightpaths, strict=True))
    assert rwa.verify(plan)
    return plan


def centres(plan):
    return sorted(plan.instance.grid.centre_thz(path.wavelength, path.slots) for path in plan.lightpaths)


@settings(max_examples=20)
@given(random=st.randoms(use_true_random=True))
def test_gnpy_returns_the_plans_of_drawn_networks(tmp_path_factory, random):
    reading = {"regenerate": random.choice([None, "all"])}
    judged(sketches.drawn(random, EQUIPMENT), tmp_path_factory.mktemp("drawn"), reading)


def without_a_preamplifier():
    sketch = line_of("ABC")
    sketch.line("AB", 140, "splice")
    sketch.line("BC", 80)
    for mode in ("mode 1", "mode 2"):
        sketch.service("A", "C", mode)
    return sketch


def test_a_shortfall_of_power_carries_on(tmp_path):
    plan = judged(without_a_preamplifier(), tmp_path)
    assert ([path.mode[:6] for path in plan.lightpaths], plan.blocked[0].cause) == (["mode 1"], "no-mode")


def test_a_lightpath_that_gnpy_refuses_is_planned_without(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("rwa.physics.modes._SPARE_DB", -3)
    sketch = without_a_preamplifier()
    sketch.line("AC", 60, 60, 60, 60)
    files = sketch.written(tmp_path)
    instance = rwa.read(**files)
    assert None in judge.verdicts(rwa.solve(replace(instance)), files["path"], files["equipment"], tmp_path)
    plan = rwa.solve(instance)
    assert "planning without it" in caplog.text
    assert {path.mode[:6]: len(path.fibres) for path in plan.lightpaths} == {"mode 1": 2, "mode 2": 1}
    assert None not in judge.verdicts(plan, files["path"], files["equipment"], tmp_path)
    rwa.write(plan, path := tmp_path / "plan.json")
    assert rwa.verify(path)


def test_the_noise_of_both_ends_counts(tmp_path):
    sketch = line_of("ABC", 80, A={"variety": "roadm_type_1"}, C={"variety": "roadm_type_1"})
    sketch.equipment["Roadm"][1]["add_drop_osnr"] = 28
    sketch.service("A", "C")
    assert (judged(sketch, tmp_path).lightpaths[0].margin_correction_db or 0) < 0.05


def test_only_the_first_of_parallel_lines_is_used(tmp_path):
    sketch = line_of("AB", 80)
    sketch.line("AB", 90)
    for _ in range(2):
        sketch.service("A", "B")
    plan = judged(sketch, tmp_path, wavelengths=4)
    assert (plan.value, [failure.lost for failure in rwa.failures(plan) if failure.kind == "cable"]) == (1, [1, 0])
    assert "parallel lines" in " ".join(rwa.read(**sketch.written(tmp_path)).notes)


def test_lightpaths_keep_to_the_band_and_to_the_transceivers_range(tmp_path):
    sketch = line_of("AB", 80)
    sketch.voyager["frequency"] = {"min": 193e12, "max": 194e12}
    sketch.service("A", "B")
    one = judged(sketch, tmp_path, objective="min-wavelengths")
    assert centres(one) == [193.025]
    for _ in range(24):
        sketch.service("A", "B")
    full = centres(judged(sketch, tmp_path))
    assert (len(full), full[0], full[-1]) == (20, 193.025, 193.975)
    instance = rwa.read(**sketch.written(tmp_path))
    with pytest.raises(rwa.InputError, match="beyond the band"):
        rwa.solve(instance, 400)
    with pytest.raises(rwa.NoPlanError, match="within 216 wavelengths; this is proven"):
        rwa.solve(instance, objective="min-wavelengths")
    outside = replace(one, lightpaths=[replace(one.lightpaths[0], wavelength=1)])
    assert rwa.solve(instance, existing=outside).value == 21


def test_a_narrow_amplifier_closes_slots_on_its_own_fibre_only(tmp_path):
    sketch = line_of("ABC")
    sketch.line("AB", 80)
    sketch.line("BC", 80, "narrow")
    for ends in ["AB", "BC"] * 25:
        sketch.service(*ends)
    plan = judged(sketch, tmp_path)
    assert (plan.value, plan.status) == (25 + 20, "optimal")


def test_a_lightpath_keeps_its_frequency_when_the_band_begins_elsewhere(tmp_path):
    sketch = line_of("AB", 80)
    sketch.service("A", "B")
    lit = rwa.solve(instance := rwa.read(**sketch.written(tmp_path)))
    (path,), grid = lit.lightpaths, instance.grid
    earlier = replace(instance, grid=replace(grid, first_thz=grid.first_thz + 0.05))
    before = replace(lit, instance=earlier, lightpaths=[replace(path, wavelength=path.wavelength - 4)])
    assert centres(rwa.solve(instance, existing=before)) == centres(lit)


def test_the_receivers_window_holds_only_where_a_lightpath_ends(tmp_path):
    sketch = line_of("ABC", 80, A={"variety": "roadm_type_1"}, C={"variety": "roadm_type_1"})
    sketch.voyager["mode"][0] |= {"rx-channel-power-min-dbm": -19, "rx-channel-power-max-dbm": 0}
    for ends in ("AC", "AB"):
        sketch.service(*ends)
    plan = judged(sketch, tmp_path)
    assert [len(path.fibres) for path in plan.lightpaths] == [2]
    assert plan.blocked[0].reason == "none of its modes can start or end at roadm B"


def test_hops_go_by_their_index(tmp_path):
    sketch = line_of("ABCD", 80)
    for ends in ("AC", "BD"):
        sketch.line(ends, 80)
    hops = [
        {"index": index, "num-unnum-hop": {"node-id": f"roadm {name}", "hop-type": "STRICT"}}
        for index, name in ((10, "C"), (9, "B"))
    ]
    sketch.service("A", "D")["explicit-route-objects"] = {"route-object-include-exclude": hops}
    assert [site[-1] for site in judged(sketch, tmp_path).lightpaths[0].nodes] == list("ABCD")


def test_an_excluded_site_is_avoided(tmp_path):
    sketch = line_of("ABC", 40)
    sketch.line("AC", 90, 90)
    hop = {"explicit-route-usage": "route-exclude-ero", "index": 0, "num-unnum-hop": {"node-id": "roadm B"}}
    sketch.service("A", "C")["explicit-route-objects"] = {"route-object-include-exclude": [hop]}
    assert judged(sketch, tmp_path).lightpaths[0].nodes == ("roadm A", "roadm C")


def test_a_transceiver_on_two_roadms_serves_from_either(tmp_path):
    sketch = line_of("ABCD", C={"transceivers": 0})
    sketch.line("AB", 80)
    sketch.line("CD", 80)
    sketch.connections += [("trx B", "roadm C"), ("roadm C", "trx B")]
    for ends in ("AB", "BD"):
        sketch.service(*ends)
    assert [path.source for path in judged(sketch, tmp_path).lightpaths] == ["roadm A", "roadm C"]
    assert "'trx B' at 'roadm B'" in " ".join(rwa.read(tmp_path / "path.json").notes)


def disjoint_pair(*mode, **wanted):
    sketch = line_of("ABC", 80)
    sketch.line("AC", 80)
    sketch.service("A", "B")
    sketch.service("A", "B", *mode, **wanted)
    svec = {"relaxable": False, "disjointness": "node link", "request-id-number": ["s0", "s1"]}
    sketch.services["synchronization"] = [{"synchronization-id": "0", "svec": svec}]
    return sketch


def exported(folder, *keys):
    return [
        [request[key] for key in keys] for request in json.loads((folder / "planned.json").read_text())["path-request"]
    ]


def test_the_second_of_a_disjoint_pair_keeps_its_id_or_is_refused_by_name(tmp_path):
    judged(disjoint_pair(), tmp_path)
    assert exported(tmp_path, "request-id") == [["s0"], ["s1"]]
    fixed = {"effective-freq-slot": [{"N": 0, "M": 4}]}
    other_mode = disjoint_pair("mode 4", path_bandwidth=100e9)
    for sketch in (other_mode, disjoint_pair(spacing=75e9), disjoint_pair(**fixed)):
        with pytest.raises(rwa.InputError, match="service 's1'"):
            rwa.read(**sketch.written(tmp_path))


def test_a_service_is_exported_from_its_own_transceiver(tmp_path):
    sketch = line_of("AB", 80, A={"transceivers": 2})
    sketch.service("A2", "B")
    rwa.write(judged(sketch, tmp_path), path := tmp_path / "plan.json")
    run("report", path, "--to", "gnpy", "-o", tmp_path / "planned.json")
    assert exported(tmp_path, "source", "destination") == [["trx A2", "trx B"]]


def test_a_site_without_a_transceiver_does_not_regenerate(tmp_path):
    sketch = line_of("ABCD", 100, 100, B={"transceivers": 0})
    sketch.service("A", "D", "mode 2")
    plan = judged(sketch, tmp_path, {"regenerate": "all"})
    assert [path.source for path in plan.lightpaths] == ["roadm A", "roadm C"]
    with pytest.raises(rwa.InputError, match="'roadm B' has no transceiver"):
        rwa.read(**sketch.written(tmp_path), regenerate="roadm B")


def test_a_line_without_roadms_is_refused_at_once(tmp_path):
    sketch = line_of("AB", "std_low_gain", 80, "std_medium_gain")
    sketch.elements = [element for element in sketch.elements if element["type"] != "Roadm"]
    renamed = (tuple(end.replace("roadm", "trx") for end in ends) for ends in sketch.connections)
    sketch.connections = [(source, target) for source, target in renamed if source != target]
    with pytest.raises(rwa.InputError, match="no ROADM"):
        rwa.read(**sketch.written(tmp_path))


def test_gnpys_further_files_are_taken_as_gnpy_takes_them(tmp_path):
    sketch = line_of("AB", 100, 100)
    sketch.service("A", "B")
    plain = rwa.solve(rwa.read(**sketch.written(tmp_path))).lightpaths[0].margin_db
    for amplifier, name in zip(sketch.equipment["Edfa"][:2], ("one.json", "two.json"), strict=True):
        amplifier |= {**sketch.equipment["Edfa"][0], "type_variety": amplifier["type_variety"]}
        amplifier["advanced_config_from_json"] = name
        (tmp_path / name).write_text((judge.examples() / "std_medium_gain_advanced_config.json").read_text())
    sketch.equipment["Transceiver"].remove(sketch.voyager)
    (tmp_path / "more.json").write_text(json.dumps({"Transceiver": [sketch.voyager]}))
    (tmp_path / "sim.json").write_text(json.dumps({"raman_params": {"flag": True, "solver_spatial_resolution": 5000}}))
    files = sketch.written(tmp_path)
    command = ["solve", files["path"], "--equipment", files["equipment"], "--traffic", files["traffic"]]
    assert "give that file with --extra-config" in run(*command, code=2).stderr
    command += [
        "--extra-config",
        tmp_path / "one.json",
        tmp_path / "two.json",
        "--extra-equipment",
        tmp_path / "more.json",
    ]
    assert run_json(*command)["lightpaths"][0]["margin_db"] == plain
    assert run_json(*command, "--sim-params", tmp_path / "sim.json")["lightpaths"][0]["margin_db"] < plain - 0.1


def test_yangs_null_is_no_slot_and_no_mode(tmp_path):
    sketch = line_of("AB", 80)
    sketch.service("A", "B", None, **{"effective-freq-slot": [{"N": [None], "M": [None]}], "trx_mode": [None]})
    assert judged(sketch, tmp_path).value == 1
