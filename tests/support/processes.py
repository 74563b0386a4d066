"""Python in a process of its own, which is never waited for without end."""

import subprocess
import sys

# A job that a script starts in the background inherits a SIGINT that is ignored.
TAKES_INTERRUPTS = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"


def python(code, timeout=120, **settings):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=timeout, **settings
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
