"""The methods. Each is a function from a problem and a ``Run`` to a ``Result``."""
