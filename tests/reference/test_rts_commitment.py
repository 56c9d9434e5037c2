"""RTS-GMLC, with its three zones and storages, rolls through January with commitment."""

import numpy as np
import pytest

import energygraph as eg
from tests.reference.pglib_rules import finished_spells
from tests.reference.workloads import workload_system

WINDOW = 24


def committed_system():
    system, tables = workload_system("rolling-month")
    for unit in tables.thermal.itertuples():
        flow = system[unit.Index, unit.bus]
        flow.minimum = unit.minimum
        flow.commitment = eg.Commitment(
            minimum_uptime=unit.minimum_uptime, minimum_downtime=unit.minimum_downtime, startup_costs=unit.startup_costs
        )
    for zone in tables.load:  # a unit that an earlier window started may be too much for a later one
        system.add(eg.Sink(f"{zone}_excess", inputs={zone: eg.Flow(variable_costs=1000)}))
    return system, tables.thermal


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*charges and discharges")  # wind is curtailed, so losses cost nothing
def test_every_rule_holds_across_the_seams():
    system, thermal = committed_system()
    results = eg.RollingHorizon(system, window=WINDOW, overlap=12).solve(mip_gap=0.01, threads=1)
    assert len(results.timeindex) == 31 * 24
    assert results.gap <= 0.01

    starts, bound_at_seam = 0, {0: 0, 1: 0}
    for unit in thermal.itertuples():
        on = results.commitment[unit.Index, unit.bus].to_numpy()
        share = results.flows[unit.Index, unit.bus].to_numpy() / unit.capacity
        assert set(on) <= {0, 1}
        assert ((unit.minimum * on - 1e-6 <= share) & (share <= on + 1e-6)).all(), unit.Index
        assert (abs(np.diff(share)) * on[1:] * on[:-1] <= unit.ramp + 1e-6).all(), unit.Index
        switches = np.diff(on, prepend=0)
        for end, (status, hours) in zip(np.flatnonzero(switches), finished_spells(on, 0, np.inf), strict=True):
            least = unit.minimum_uptime if status else unit.minimum_downtime
            assert hours >= least, (unit.Index, end)
            bound_at_seam[status] += hours == np.ceil(least) and end % WINDOW < hours
        count = (switches > 0).sum()
        assert results.costs.loc[unit.Index, "startup"] == pytest.approx(count * unit.startup_costs)
        starts += count
    print(f"objective {results.objective:,.0f}, worst gap {results.gap:.3%}, {starts} starts")
    print(f"spells of just the minimum time across a seam: {bound_at_seam[1]} on, {bound_at_seam[0]} off")
    assert sum(bound_at_seam.values()), "no minimum time came into play at a seam"
