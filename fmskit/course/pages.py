"""An executed notebook as HTML. Formulas become MathML, so that they need no script."""

import re
from base64 import b64encode
from collections.abc import Mapping
from html import escape, unescape
from mimetypes import guess_type
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from latex2mathml.converter import convert
from nbconvert.filters import markdown2html_mistune, strip_ansi
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fmskit.plotting.style import embedded

_PLOTLY = "application/vnd.plotly.v1+json"
_WIDGET = "application/vnd.jupyter.widget-view+json"
_IMAGES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif")


def body_of(notebook: Any, folder: Path) -> str:
    """Its cells and outputs. Pictures from its attachments and its ``folder`` are built in."""
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            # Under another prefix, because nbconvert refuses attachments that it was not given.
            html = prose(re.sub(r'([("])attachment:', r"\1attached/", cell.source))
            parts.append(_with_pictures(html, cell.get("attachments", {}), folder))
        elif cell.cell_type == "code":
            parts.append(highlight(cell.source, PythonLexer(), HtmlFormatter()))
            parts += (f'<div class="output">{_output(output)}</div>' for output in cell.outputs)
    return "".join(parts)


def _address(data: Mapping[str, str]) -> str:
    """The first picture among some kinds of data, as an address that holds it."""
    kind = next((kind for kind in _IMAGES if kind in data), None)
    if kind is None:
        return ""
    is_text = data[kind].lstrip().startswith("<")
    content = b64encode(data[kind].encode()).decode() if is_text else "".join(data[kind].split())
    return f"data:{kind};base64,{escape(content)}"


def _with_pictures(html: str, attachments: Mapping[str, Any], folder: Path) -> str:
    def built_in(match: re.Match[str]) -> str:
        name = unquote(unescape(match[2]))
        data, kind = attachments.get(name.removeprefix("attached/"), {}), guess_type(name)[0]
        if not data and kind in _IMAGES and (folder / name).is_file():
            data = {kind: b64encode((folder / name).read_bytes()).decode()}
        return f'{match[1]}"{_address(data) or match[2]}"'

    return re.sub(r'(<img[^>]*?src=)"([^"]*)"', built_in, html)


def prose(source: str) -> str:
    """Markdown as HTML, with links to notebooks leading to their pages."""

    def formula(match: re.Match[str]) -> str:
        return (
            match[0]
            if match[1]
            else convert(unescape(match[3]), display="block" if match[2] == "$$" else "inline")
        )

    html = markdown2html_mistune(source)
    html = re.sub(r'<a class="anchor-link".*?</a>', "", html)
    html = re.sub(r"(<code.*?</code>|<pre.*?</pre>)|(\$\$?)(.+?)\2", formula, html, flags=re.DOTALL)
    return re.sub(r'href="([^":]+)\.ipynb"', r'href="\1.html"', html)


def _output(output: Any) -> str:
    if output.output_type == "stream":  # standard error carries only progress
        return f"<pre>{escape(strip_ansi(output.text))}</pre>" if output.name == "stdout" else ""
    data = output.get("data", {})
    if _WIDGET in data:  # a progress bar; panels come as pictures
        return ""
    if _PLOTLY in data:
        return embedded(data[_PLOTLY])
    if "text/html" in data:
        return str(data["text/html"])
    if picture := _address(data):
        return f'<img alt="" src="{picture}">'
    if text := data.get("text/markdown") or data.get("text/latex"):
        return prose(text)
    return f"<pre>{escape(data.get('text/plain', ''))}</pre>"
