"""What ``load`` is given: files, and the arguments that say how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fmskit.loaders import disk
from fmskit.loaders.notes import warn
from fmskit.problem.errors import InputError, control

ZIPPED = b"PK\x03\x04"
_GOES_WITH = {
    "travel": "is a whole instance; a travel table goes only with operations that have none",
    "depot": "has its load/unload station first; only tables can name another",
    "columns": "has no headings; only a table of operations can be given others",
    "instance": "holds one instance; only a benchmark file can hold several",
}


class Upload(NamedTuple):
    """A file that is already in memory."""

    name: str
    content: bytes


@dataclass(frozen=True)
class How:
    """The arguments of ``load`` that say how to read."""

    travel: Any = None
    format: str | None = None
    encoding: str | None = None
    depot: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    instance: str | None = None

    def refuse(self, where: str, *keys: str) -> None:
        """Raise an error if any of these is given, as it would be ignored."""
        for key in keys or _GOES_WITH:
            if (value := getattr(self, key)) is not None and (key != "columns" or value):
                raise InputError(f"{where}: {_GOES_WITH[key]}")


def refuse_old_workbook(content: bytes, where: str) -> None:
    """Raise an error for the one kind of workbook that cannot be read."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{where}: is an old .xls or a password-protected workbook; save it as plain .xlsx"
        )


def text_of(content: bytes, where: str, encoding: str | None) -> str:
    """A file's text, with a warning if its encoding had to be assumed."""
    text, assumed = disk.decode(content, where, encoding)
    if assumed:
        warn(
            f"{where}: is not UTF-8, and was read as Windows-1252; if names look wrong, name its "
            f"encoding with {control('encoding', 'cp1250')}"
        )
    return text
