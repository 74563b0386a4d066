"""Sphinx's settings. Formulas become MathML, so that the site loads nothing from elsewhere."""

import hashlib
from base64 import b64decode
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

from fmskit import __version__
from fmskit.course.pages import FORMULA_STYLE, formula_html

project, release, author = "fmskit", __version__, "The fmskit developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
autodoc_typehints, default_role = "none", "py:obj"
# Parameters that share a description stay together, and the kit's own types become links.
napoleon_use_param, napoleon_preprocess_types = False, True
napoleon_type_aliases = {
    name: f"~fmskit.{name}" for name in ("Shop", "HoistLine", "Schedule", "Result")
} | {"Table": "~fmskit.tables.Table", "Panel": "~fmskit.widgets.Panel"}
napoleon_use_ivar, napoleon_use_rtype, toc_object_entries_show_parents = True, False, "hide"
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
html_theme = "sphinx_book_theme"
html_title = "fmskit"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_theme_options = {
    "use_download_button": False,
    "navbar_persistent": [],
    "footer_content_items": [],
}


def _write_formula(writer: Any, node: nodes.Element) -> None:
    writer.body.append(formula_html(node.astext(), isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def _add_formula_style(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    context["metatags"] = f"{context.get('metatags', '')}<style>{FORMULA_STYLE}</style>"


def _describe_pictures(app: Sphinx, tree: nodes.document) -> None:
    """myst-nb drops an output's text alternative, but names its file after its content."""
    source = Path(tree["source"])
    if source.suffix != ".ipynb":
        return
    outputs = (o for cell in nbformat.read(source, 4).cells for o in cell.get("outputs", ()))
    words = {
        hashlib.sha256(b64decode(output.data["image/png"])).hexdigest(): output.data["text/plain"]
        for output in outputs
        if "image/png" in output.get("data", ())
    }
    for image in tree.findall(nodes.image):
        image["alt"] = words[Path(image["uri"]).stem]


def setup(app: Sphinx) -> None:
    """Called by Sphinx."""
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
    app.connect("html-page-context", _add_formula_style)
    app.connect("doctree-read", _describe_pictures, priority=100)
