"""The ``auto`` method: a schedule at once, local search, and then a proof where one is in reach."""
