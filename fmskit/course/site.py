"""The frame round the handouts: contents, links from page to page, and the glossary."""

import re
from dataclasses import dataclass
from html import escape
from typing import Any
from urllib.parse import quote

from pygments.formatters import HtmlFormatter

from fmskit.course.pages import prose
from fmskit.loaders.bundled import bundled_folder

_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif;
  max-width: 68em; margin: 2em auto; padding: 0 1em; color: #222 }
pre { overflow-x: auto; margin: 0.6em 0; font-size: 13.5px }
.output { overflow-x: auto; font-size: 14px }
.highlight pre { background: #f5f6f7; padding: 0.7em 1em; border-radius: 4px }
table { border-collapse: collapse; border: none; margin: 0.5em 0 }
td, th { padding: 3px 5px; border: none; border-bottom: 1px solid #ddd }
math[display=block] { margin: 0.8em 0 } summary { cursor: pointer } img { max-width: 100% }
nav { display: flex; flex-wrap: wrap; gap: 0.4em 2em; padding: 0.7em 0; font-size: 14px }
"""


def title_of(notebook: Any, otherwise: str) -> str:
    """Its first heading."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"(?m)^# +(.+)", text)
    return heading[1] if heading else otherwise


@dataclass(frozen=True)
class Site:
    """The lessons' titles by their files' names, in teaching order."""

    titles: dict[str, str]

    def file(self, lesson: str) -> str:
        """Its page's name, which is never one of the site's own two."""
        return f"{lesson}{' notebook' * (lesson.lower() in ('index', 'glossary'))}.html"

    def page(self, lesson: str, body: str) -> str:
        """A lesson's page, which expects ``plotly.min.js`` beside it."""
        order = [*self.titles]
        place = order.index(lesson)
        before = [self._link(other, "Previous: ") for other in order[:place][-1:]]
        after = [self._link(other, "Next: ") for other in order[place + 1 :][:1]]
        return _framed(self.titles[lesson], body, before, after)

    def own_pages(self) -> dict[str, str]:
        """The contents and the glossary."""
        items = "".join(f"<li>{self._link(lesson)}</li>" for lesson in self.titles)
        glossary = (bundled_folder("datasets") / "course" / "glossary.md").read_text("utf-8")
        return {
            "index.html": _framed("Contents", f"<h1>Contents</h1><ul>{items}</ul>", [], []),
            "glossary.html": _framed("Glossary", prose(glossary), [], []),
        }

    def _link(self, lesson: str, lead: str = "") -> str:
        return f'<a href="{quote(self.file(lesson))}">{lead}{escape(self.titles[lesson])}</a>'


def _framed(title: str, body: str, before: list[str], after: list[str]) -> str:
    own = '<a href="index.html">Contents</a><a href="glossary.html">Glossary</a>'
    links = f"<nav>{''.join([*before, own, *after])}</nav>"
    style = HtmlFormatter().get_style_defs(".highlight") + _STYLE
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{style}</style>'
    head += '<script src="plotly.min.js"></script>'
    whole = f"<head>{head}</head><body>{links}{body}{links}</body>"
    return f'<!doctype html><html lang="en">{whole}</html>'
