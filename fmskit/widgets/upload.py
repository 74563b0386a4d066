"""An upload button that knows Jupyter's limit. ``FileUpload`` drops the connection above it."""

from pathlib import Path

import anywidget
import ipywidgets as widgets
import traitlets

#: In bytes, for all files together. A message to the kernel may have 10 MiB.
LIMIT = 9_000_000


class UploadButton(anywidget.AnyWidget, widgets.ValueWidget):
    """``value`` lists each file's ``name``, ``size`` and, within the limit, its ``content``."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    description = ""
    value = traitlets.Any(()).tag(sync=True)
    limit = traitlets.Int(LIMIT).tag(sync=True)
