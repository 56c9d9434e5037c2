"""Bus balances, and what joins buses to each other and to markets."""
