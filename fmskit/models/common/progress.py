"""The progress bar of solves, sweeps and searches."""

import sys
from typing import Any


def progress_bar(**settings: Any) -> Any:
    """A bar that vanishes at its end: a widget in a notebook, and seldom updated in a log."""
    from tqdm.auto import tqdm

    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(leave=False, mininterval=0.5 if watched else 10, **settings)
