"""Measure rwa against its targets. docs/benchmarks.md has the method. Run nothing else meanwhile."""

import argparse
from pathlib import Path

import bounds
import buying
import corners
import crossed
import flexible
import formulations
import growth
import physical
import practice
import repeating
import restoring
import routes
import services
import standard
import unchanged
from harness import EXAMPLES, Absent, Bench, solve

SUITES = {
    suite.__name__.replace("_", "-"): suite
    for suite in (
        standard.min_wavelengths,
        standard.max_accepted,
        standard.against_compact,
        standard.against_baseline,
        bounds.flow_bound,
        formulations.formulations,
        formulations.formulations_against_release,
        formulations.column_generation,
        bounds.small_proofs,
        bounds.against_the_oracle,
        practice.start_up,
        practice.reading,
        practice.real_networks,
        practice.in_service,
        practice.scale,
        practice.stopping,
        growth.setting_up,
        corners.corners,
        routes.duplex,
        routes.sparse_networks,
        routes.short_routes,
        routes.against_release,
        repeating.same_plan,
        repeating.same_plan_after_time_limit,
        unchanged.unchanged,
        flexible.flex,
        flexible.flex_first_plan,
        flexible.flex_scarce,
        flexible.flex_against_baseline,
        flexible.protected,
        flexible.protected_scarce,
        flexible.regenerated,
        services.rules,
        services.many_services,
        buying.transponders,
        buying.cables,
        buying.many_groomed,
        buying.cost_crossed,
        buying.cost_against_the_oracle,
        buying.stories_against_the_oracle,
        buying.packings_against_the_oracle,
        restoring.lit_records,
        restoring.lit_cuts,
        restoring.restoration,
        restoring.restoration_against_release,
        restoring.restoration_against_the_oracle,
        crossed.protected_regenerated,
        crossed.crossed,
        physical.judged_by_gnpy,
        physical.drawn_networks,
        physical.against_gnpy,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder that holds the public data, at any depth")
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)}; all by default")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "results", help="where the CSV files go")
    parser.add_argument("--only", default="", help="only the standard instances whose name holds this text")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - SUITES.keys():
        parser.error(f"unknown suite {unknown.pop()}")

    solve(EXAMPLES / "network.xml")  # compiles the kernels if need be
    bench, missed = Bench(arguments.data.resolve(), arguments.out, arguments.only), 0
    for name in arguments.suites or SUITES:
        print(f"== {name}", flush=True)
        try:
            measured = [target.row() for target in SUITES[name](bench)]
        except Absent as absent:
            print(f"skipped: there is no {absent} under {bench.data}")
            continue
        targets = Bench(bench.data, bench.out / "targets").record(name, measured)
        missed += sum(row["met"] != "yes" for row in targets)
    return int(missed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
