"""An executed notebook as one HTML page. Formulas become MathML, so that they need no script."""

import re
from html import escape, unescape
from typing import Any

from latex2mathml.converter import convert
from nbconvert.filters import markdown2html_mistune, strip_ansi
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fmskit.plotting.style import embedded

_PLOTLY = "application/vnd.plotly.v1+json"
_WIDGET = "application/vnd.jupyter.widget-view+json"
_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif;
  max-width: 68em; margin: 2em auto; padding: 0 1em; color: #222 }
pre { overflow-x: auto; margin: 0.6em 0; font-size: 13.5px }
.output { overflow-x: auto; font-size: 14px }
.highlight pre { background: #f5f6f7; padding: 0.7em 1em; border-radius: 4px }
table { border-collapse: collapse; border: none; margin: 0.5em 0 }
td, th { padding: 3px 5px; border: none; border-bottom: 1px solid #ddd }
math[display=block] { margin: 0.8em 0 } summary { cursor: pointer }
"""


def page(notebook: Any, title: str) -> str:
    """The page, which expects ``plotly.min.js`` beside it."""
    formatter = HtmlFormatter()
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(_prose(cell.source))
        elif cell.cell_type == "code":
            parts.append(highlight(cell.source, PythonLexer(), formatter))
            parts += (f'<div class="output">{_output(output)}</div>' for output in cell.outputs)
    style = formatter.get_style_defs(".highlight") + _STYLE
    head = (
        f'<meta charset="utf-8"><title>{escape(title)}</title><style>{style}</style><script '
        'src="plotly.min.js"></script>'
    )
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(parts)}</body></html>'


def _prose(source: str) -> str:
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
    return data.get("text/html") or f"<pre>{escape(data.get('text/plain', ''))}</pre>"
