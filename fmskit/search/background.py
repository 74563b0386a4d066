"""Threads that may outlive the call that began them, and what exit and fork do about them."""

import atexit
import os
import threading
from collections.abc import Callable

_running: set["Task"] = set()


class Task:
    """A function that runs once, in a thread of its own."""

    def __init__(self, name: str, work: Callable[[], object]) -> None:
        self._name, self._work = name, work
        self._begun = threading.Lock()
        # Not Thread.join: an interrupted join can mark a live thread as ended.
        self.done = threading.Event()
        self.failure: BaseException | None = None

    def start(self) -> None:
        """Begin, unless that has happened."""
        if self._begun.acquire(blocking=False):
            _running.add(self)
            threading.Thread(target=self._run, name=f"fmskit {self._name}", daemon=True).start()

    def wait_if_begun(self) -> None:
        """Wait for the end, if there was a beginning."""
        if self._begun.locked():
            self.done.wait()

    def _run(self) -> None:
        try:
            self._work()
        except BaseException as error:
            self.failure = error
        finally:
            self.done.set()
            _running.discard(self)


def is_busy() -> bool:
    """Whether any task is still running."""
    return bool(_running)


@atexit.register
def _before_exit() -> None:
    """A solver or compiler that runs while the interpreter shuts down can crash it."""
    for task in list(_running):
        task.done.wait()


def _in_forked_child() -> None:
    """A child gets no threads."""
    while _running:
        task = _running.pop()
        task.failure, task.done = RuntimeError("the process forked meanwhile"), threading.Event()
        task.done.set()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_in_forked_child)
