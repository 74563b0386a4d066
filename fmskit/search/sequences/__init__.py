"""The ``sequence`` method: the best input sequence for one vehicle."""
