"""``python -m fmskit`` is the ``fmskit`` command."""

from fmskit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
