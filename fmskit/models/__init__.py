"""The methods. Each is a function of a problem, and of the ``Run`` that it reports to."""
