import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.plot.reading import legend_of, written_texts


def two_months():
    prices = pd.Series([10, 400, 10, 30], index=pd.date_range("2030-01-31 22:00", periods=4, freq="h"))
    return eg.markets.nem_battery(
        energy_price=prices,
        power=1,
        capacity=1,
        charge_efficiency=1,
        discharge_efficiency=1,
        capital_costs=5,
        lifetime_throughput=1,
        cap_contract=1,
    )


def test_gains_stack_above_zero_and_losses_below():
    ax = eg.plot.revenue(eg.markets.value_storage(two_months()))
    spans = {bars.get_label(): [(bar.get_y(), bar.get_height()) for bar in bars] for bars in ax.containers}
    assert spans["energy"] == [approx((0, 390)), approx((0, 20))]
    assert spans["throughput"] == [approx((0, -5)), approx((0, -5))]
    assert spans["cap_payout"][0] == approx((-5, -100))
    assert list(ax.lines[0].get_ydata()) == approx([285, 15])
    assert [text.get_text() for text in ax.get_xticklabels()] == ["Jan\n2030", "Feb\n2030"]
    assert sorted(legend_of(ax)) == ["cap_payout", "energy", "net", "throughput"]


def test_plain_results_are_drawn_and_names_stay_text():
    system = two_months()
    system["battery", "grid"].cash_flows = [eg.CashFlow("$x$", price=1, sign=1)]
    assert "$x$" in written_texts(eg.plot.revenue(eg.Model(system).solve()))


def test_a_system_is_no_result():
    with pytest.raises(eg.InputError, match="must be the Results of a solve"):
        eg.plot.revenue(two_months())
