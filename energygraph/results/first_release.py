"""What the blocks of release 1.0 published. Its saved results and checkpoints do not say so themselves."""

from collections.abc import Collection

from energygraph.results.record import DUAL

_PUBLISHED = {
    "buses.balance": "prices",
    "reserves.requirement": "reserve_prices",
    "limits.emission_limit": "shadow_prices",
    "limits.investment_budget": "shadow_prices",
    "limits.emissions": "_rule_amount",
    "limits.spent": "_rule_value",
    "flows.flow": "_flows",
    "flows.emissions": "_emissions",
    **{f"{block}.curtailment": "curtailment" for block in ("flows", "sources")},
    **{f"{block}.capacity": "_capacity" for block in ("flows", "storages", "lines", "interconnectors")},
    "storages.content": "_content",
    "storages.initial": "_initial_content",
    "commitment.status": "_commitment",
    "commitment.start": "_starts",
    **{f"reserves.{kind}_bid": "_reserves" for kind in ("flow", "storage")},
    **{f"demand_response.{name}": f"_{name}" for name in ("baseline", "increase", "decrease", "shed", "owed")},
    "demand_response.loss": "_shifting_loss",
    "transformers.curve_fill": "_segment_fill",
    "transformers.curve_spare": "_segment_spare",
}


def implied_publication(tables: Collection[str]) -> dict[str, str]:
    """The result table of each of these tables that has one."""
    invested = {name: "investments" for name in tables if name.endswith(".invest") and not name.startswith(DUAL)}
    return {name: table for name, table in _PUBLISHED.items() if name in tables or DUAL + name in tables} | invested
