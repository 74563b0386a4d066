"""One problem under other settings, as the command line, sweeps and sliders ask for it."""

import math
from typing import Any

from fmskit.problem.errors import InputError
from fmskit.problem.result import Problem
from fmskit.problem.shop import Shop


def variant(problem: Problem, **settings: Any) -> Problem:
    """A copy with another ``speed``, ``buffer`` (both), or any key of a shop."""
    if "speed" in settings:
        problem = problem.with_speed(settings.pop("speed"))
    if not settings:
        return problem
    if not isinstance(problem, Shop):
        raise InputError(f"{problem.name} is a hoist line, and has no {' or '.join(settings)}")
    if "buffer" in settings:
        settings = (
            dict.fromkeys(("input_buffer", "output_buffer"), settings.pop("buffer")) | settings
        )
    return problem.with_settings(
        **{key: None if value == math.inf else value for key, value in settings.items()}
    )
