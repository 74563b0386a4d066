"""``python -m fmskit`` is the ``fmskit`` command."""

from fmskit.cli import script

if __name__ == "__main__":
    script()
