"""CP-SAT models of the shop and the hoist line."""
