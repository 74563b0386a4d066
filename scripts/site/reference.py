"""The reference: a page for each public module, which Sphinx fills from the docstrings."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

PUBLIC_MODULES = [
    "fmskit",
    *(f"fmskit.models.{name}" for name in ("bilge", "lacomme", "novas", "hoists")),
    *(f"fmskit.{name}" for name in ("plotting", "tables", "widgets", "course")),
]


def write_reference(folder: Path) -> list[str]:
    """Write the pages, and return their names."""
    (folder / "reference").mkdir()
    for name in PUBLIC_MODULES:
        head = f"{name}\n{'=' * len(name)}\n\n.. automodule:: {name}\n"
        (folder / "reference" / f"{name}.rst").write_text("\n".join([head, *_entries(name)]))
    return [f"reference/{name}" for name in PUBLIC_MODULES]


def own_members(kind: type) -> list[str]:
    """The public methods and properties of a class, without those of other libraries."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("fmskit")]
    members = {name: member for base in own for name, member in vars(base).items()}
    return sorted(
        name for name, member in members.items() if name[0] != "_" and hasattr(member, "__get__")
    )


def _entries(module_name: str) -> Iterator[str]:
    module = import_module(module_name)
    for name in sorted(module.__all__, key=str.lower):
        thing = getattr(module, name)
        if inspect.isfunction(thing):
            yield f".. autofunction:: {name}\n"
        elif inspect.isclass(thing):
            yield f".. autoclass:: {name}\n"
            # One by one, since Sphinx would list all that a panel inherits from ipywidgets.
            for member in own_members(thing):
                kind = "method" if callable(getattr(thing, member)) else "property"
                yield f"   .. auto{kind}:: {member}\n"
        elif isinstance(thing, tuple):
            yield f".. py:data:: {name}\n\n   {', '.join(f'``{entry}``' for entry in thing)}\n"
