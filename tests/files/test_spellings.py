"""Property: however a planner spells a network, it is read as that network or refused, and never as another."""

import csv
import io
from collections import Counter
from itertools import combinations, pairwise

from hypothesis import event, given, settings
from hypothesis import strategies as st

import rwa
from rwa.model.cables import risk_groups
from tests.files import samples

SITES = ["Oslo", "Bergen", "Alta", "Hamar", "Narvik"]
RING = list(pairwise([*SITES, SITES[0]]))
MODES = [("QPSK 100", 100, 4, 3000), ("8QAM 200", 200, 4, 1200), ("16QAM 400", 400, 6, 600)]
FIRST_THZ, SLOT_THZ = 191.3, 0.0125


class Speller:
    """Each method gives columns: by header, their cells. Some spellings are ones that no reader could understand."""

    def __init__(self, random):
        self.pick, self.random = lambda *options: random.choice(options), random
        self.in_workbook = random.random() < 0.4
        self.delimiter = self.pick(",", ";", "\t")

    def rarely(self, odd, *usual):
        return odd if self.random.random() < 0.04 else self.pick(*usual)

    def number(self, value):
        if self.in_workbook:
            return value
        return f"{value:.10g}".replace(".", "," if self.delimiter == ";" else ".")

    def text(self, value, unit):
        return f"{value:.10g} {unit}".replace(".", "," if self.delimiter == ";" and not self.in_workbook else ".")

    def ends(self, pairs):
        headers = self.pick(("From", "To"), ("Site A", "Site Z"), ("A-End", "B-End"), ("source_node", "target_node"))
        return dict(zip(headers, zip(*pairs, strict=True), strict=True))

    def lengths(self, kms):
        columns = [
            {self.rarely("Länge über Grund", "Length (km)", "Fibre distance", "km"): list(map(self.number, kms))},
            {"Span length": [self.text(km, "km") for km in kms]},
            {"Route length (m)": [1000 * km for km in kms]},
        ]
        return self.pick(*columns) | self.pick({}, *columns)

    def risks(self, listed):
        forms = self.pick(["{}", "{}.0", "SRLG {}", "srlg-0{}"], ["Duct {}", "duct {}", "DUCT-{}"], ["D{}", "d{}"])
        nothing = self.pick("", "-", "none", "n/a", "0")

        def cell(risks):
            names = [self.pick(*forms).format(risk) for risk in risks]
            joined = self.pick(", ", ";", " | ", "\n", " ", " / ", " + ", " and ").join(names)
            return self.pick(joined, joined, f"[{', '.join(names)}]", str(names)) if names else nothing

        if self.random.random() < 0.2:
            return {f"SRLG {at + 1}": [cell(risks[at : at + 1]) for risks in listed] for at in range(3)}
        return {
            self.rarely("Risk areas crossed", "SRLG", "Risks", "Shared risk groups", "SRLG IDs"): list(
                map(cell, listed)
            )
        }

    def protection(self, kinds):
        yes, no = self.pick(("yes", "no"), ("Y", "N"), ("x", ""), ("1", "0"), ("TRUE", "FALSE"), ("✓", "-"))
        words = {
            None: ["none", "Not protected", "", "1+0", "unprotected"],
            "link": ["1+1", "1 + 1", "link", "Protected", "1+1 OLP", self.rarely("gold", "SRLG diverse")],
            "node": ["node", "1+1 node", "Node disjoint", "site diverse"],
        }
        by_node = {self.pick("Node protection", "Node-disjoint"): [yes if kind == "node" else no for kind in kinds]}
        return self.pick(
            {
                self.rarely("Backup wanted", "Protection", "Protection type"): [
                    self.pick(*words[kind]) for kind in kinds
                ]
            },
            {"Protected?": [yes if kind else no for kind in kinds]} | by_node,
            {"Link protection": [yes if kind == "link" else no for kind in kinds]} | by_node,
            {self.pick("No protection", "Unprotected"): ["no" if kind else "yes" for kind in kinds]} | by_node,
        )

    def amounts(self, demands):
        counts, rates = [count for count, _ in demands], [gbps for _, gbps in demands]
        counted = {self.rarely("How many", "Qty", "Units", "No. of circuits", "Count"): counts}
        return self.pick(
            counted | {self.pick("Gbps", "Rate (Gbit/s)", "Client rate"): rates},
            counted | {"Bandwidth": [self.text(gbps / 1000, "Tbit/s") for gbps in rates]},
            {self.pick("Rate", "Circuits", "Service"): [f"{count}x{gbps}G" for count, gbps in demands]},
            {f"{rate}G": [count if gbps == rate else "" for count, gbps in demands] for rate in set(rates)},
        )

    def widths(self, slots):
        columns = [
            {self.pick("Slots", "Slices", "No. of FSUs", "Slots (12.5 GHz)"): slots},
            {self.rarely("Slots", "Width (GHz)", "Spacing", "Channel spacing"): [self.number(12.5 * n) for n in slots]},
            {"Width": [self.text(12.5 * n, "GHz") for n in slots]},
        ]
        return self.pick(*columns) | self.pick({}, *columns)

    def modes(self):
        names, rates, slots, reaches = zip(*MODES, strict=True)
        reach = self.pick(
            {self.pick("Reach", "Max. reach (km)", "Transmission reach"): reaches},
            {"Reach": [f"{km:,} km" for km in reaches]},
            self.rarely({"Reach (spans)": [km // 100 for km in reaches]}, {"Optical reach [km]": reaches}),
        )
        rate = self.pick({"Gbit/s": rates}, {"Line rate": [f"{gbps}G" for gbps in rates]})
        return {self.pick("Mode", "Name", "Modulation"): names} | rate | self.widths(slots) | reach

    def blocks(self, lit):
        firsts, slots = [first for first, _ in lit], [mode[2] for _, mode in lit]
        edges = [(FIRST_THZ + (first - 1) * SLOT_THZ, n * SLOT_THZ) for first, n in zip(firsts, slots, strict=True)]
        places = [
            {self.pick("First slot", "Channel", "Start slot"): firsts},
            {"Last slot": [first + n - 1 for first, n in zip(firsts, slots, strict=True)]},
            {
                self.pick("Frequency", "Centre frequency (THz)"): [
                    self.number(round(low + w / 2, 5)) for low, w in edges
                ]
            },
            {"Start frequency (THz)": [self.number(round(low, 4)) for low, _ in edges]},
            {"Wavelength": [self.text(round(299_792.458 / (low + w / 2), 2), "nm") for low, w in edges]},
        ]
        in_mode = {"Mode": [self.pick(str.lower, str.upper, str)(mode[0]) for _, mode in lit]}
        return self.pick(*places) | self.pick({}, *places) | self.rarely({}, self.widths(slots), in_mode)

    def table(self, columns):
        count = len(next(iter(columns.values())))
        columns |= self.pick(
            {}, {"Notes": ["checked"] * count}, {"Risk level": ["Low"] * count}, {"Owner": ["us"] * count}
        )
        headers = self.random.sample(list(columns), len(columns))
        case = self.pick(str, str, str.upper, str.lower, lambda header: f" {header} ")
        rows = [list(map(case, headers)), *map(list, zip(*map(columns.get, headers), strict=True))]
        rows = [["Our network"], []] * (self.random.random() < 0.2) + rows
        if self.in_workbook:
            return samples.workbook(rows)
        csv.writer(text := io.StringIO(), delimiter=self.delimiter).writerows(rows)
        return text.getvalue().encode(self.pick("utf-8", "utf-8-sig", "utf-16"))


def sharing(groups):
    return {pair for group in groups for pair in combinations(sorted(group), 2)}


@settings(max_examples=300)
@given(random=st.randoms(use_true_random=True))
def test_a_table_in_any_spelling_is_read_rightly_or_refused(tmp_path_factory, random):
    kms = [random.randint(100, 1500) / 10 for _ in RING]
    risks = [random.sample(range(101, 106), random.randint(0, 3)) for _ in RING]
    pairs = random.sample(list(combinations(SITES, 2)), random.randint(1, 5))
    amounts = [(random.randint(1, 4), random.choice([100, 200, 400])) for _ in pairs]
    kinds = [random.choice([None, "link", "node"]) for _ in pairs]
    lit = [(random.randint(1, 370), random.choice(MODES)) for _ in range(random.randint(1, 4))]

    spell, folder = Speller(random), tmp_path_factory.mktemp("spelt")
    tables = {
        "links": spell.ends(RING) | spell.lengths(kms) | spell.risks(risks),
        "traffic": spell.ends(pairs) | spell.amounts(amounts) | spell.protection(kinds),
        "modes": spell.modes(),
        "lit": spell.ends(RING[: len(lit)]) | spell.blocks(lit),
    }
    for name, columns in tables.items():
        (folder / name).write_bytes(spell.table(columns))
    try:
        instance = rwa.read(folder / "links", folder / "traffic", modes=folder / "modes", grid="flex")
        paths = rwa.read_lightpaths(folder / "lit").laid_on(instance, {}).lightpaths
    except rwa.InputError as error:
        event("refused", str(error).partition(": ")[2][:70])
        return
    event("read")
    assert [(f.source, f.target, round(f.length_km, 6)) for f in instance.fibres[::2]] == [
        (*ends, km) for ends, km in zip(RING, kms, strict=True)
    ]
    meant = [{2 * at for at, own in enumerate(risks) if risk in own} for risk in range(101, 106)]
    assert sharing(risk_groups(instance.fibres).values()) == sharing(meant)
    assert Counter({(d.source, d.target, d.gbps, d.protection): d.count for d in instance.demands}) == Counter(
        {(*ends, gbps, kind): count for ends, (count, gbps), kind in zip(pairs, amounts, kinds, strict=True)}
    )
    assert [(mode.name, mode.gbps, mode.slots, mode.reach_km) for mode in instance.modes] == MODES
    assert [(path.wavelength, path.slots) for path in paths] == [(first, mode[2]) for first, mode in lit]
