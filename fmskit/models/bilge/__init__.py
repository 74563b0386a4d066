"""The methods of Bilge's 1991 thesis.

Operations are numbered from 1, job by job, as they are there.
"""

from fmskit.models.bilge.generation import dispatch, machine_schedule
from fmskit.models.bilge.iterative import iterate
from fmskit.models.bilge.operations import travel_ratio
from fmskit.models.bilge.stw import fixed_problem, slide_windows

__all__ = [
    "dispatch",
    "fixed_problem",
    "iterate",
    "machine_schedule",
    "slide_windows",
    "travel_ratio",
]
