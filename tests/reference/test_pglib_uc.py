"""The RTS-GMLC instances of pglib-uc, against the objectives and bounds that other models reached."""

import json

import pytest

import energygraph as eg
from tests.reference.pglib_rules import broken_rules, cost_of, tables_of
from tests.reference.shared import case_file, shared_path

BENCHMARKS = [entry for entry in case_file("unit-commitment.json").get("benchmarks", []) if "rts_gmlc" in entry["name"]]
GAP = 0.01


@pytest.mark.slow
@pytest.mark.parametrize("benchmark", BENCHMARKS, ids=lambda benchmark: benchmark["name"])
def test_a_valid_schedule_within_a_proven_gap(benchmark):
    path = shared_path(benchmark["file"].removeprefix("shared/"))
    results = eg.Model(eg.read_pglib_uc(path)).solve(mip_gap=GAP, threads=1)
    bound = results.objective * (1 - results.gap)
    print(f"{benchmark['name']}: objective {results.objective:,.0f}, bound {bound:,.0f}, gap {results.gap:.3%}")

    assert results.gap <= GAP
    known = [entry for entry in benchmark.values() if isinstance(entry, dict)]
    assert results.objective >= max(entry["bound"] for entry in known)
    assert bound <= min(entry["objective"] for entry in known)
    assert bound >= benchmark["published"]["tight_lp_relaxation"] * (1 - 1e-6)

    instance = json.loads(path.read_text(encoding="utf-8"))
    on, power, held = tables_of(results, instance)
    assert broken_rules(instance, on, power, held) == set()
    assert results.objective == pytest.approx(cost_of(instance, on, power), rel=1e-7)
    assert results.pricing == "fixed"
