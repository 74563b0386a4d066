"""How many CPUs this process may really use."""

import math
import os
from pathlib import Path


def available_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The least of the visible CPUs and the container's limit: Binder shows 16 and grants 1."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = (
        _quotient([os.environ.get("CPU_LIMIT", ""), "1"]),
        _quotient(_words(cgroup / "cpu.max")),
        _quotient(
            _words(cgroup / "cpu/cpu.cfs_quota_us") + _words(cgroup / "cpu/cpu.cfs_period_us")
        ),
    )
    return max(1, int(min(visible or 1, *limits)))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _quotient(words: list[str]) -> float:
    try:
        quota, period = map(float, words)
        return quota / period if quota > 0 else math.inf
    except (ValueError, ZeroDivisionError):
        return math.inf
