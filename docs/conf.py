"""The settings of the manual's site, which ``make docs`` builds."""

from typing import Any

from seasdiag import __version__

project, release = "seasdiag", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxcontrib.katex"]
html_theme, html_show_copyright, html_static_path = "furo", False, ["_static"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 4
autodoc_typehints, autodoc_member_order = "none", "bysource"
napoleon_use_ivar, napoleon_use_rtype, napoleon_google_docstring = True, False, False
toc_object_entries_show_parents = "hide"

# KaTeX's own style sheet and fonts are on the web. MathML needs neither, so the equations can be read offline.
katex_options, katex_css_path = 'output: "mathml",', "manual.css"


def _no_type(app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """Napoleon takes whatever precedes a colon in an attribute's first line for its type, so give it an empty one."""
    if what in ("attribute", "property") and lines and ": " in lines[0]:
        lines[0] = f": {lines[0]}"


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _no_type, priority=400)
