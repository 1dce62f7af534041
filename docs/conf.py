"""The Sphinx settings of `make docs`. The pages are plain Markdown; additions.py completes them."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "byzsec"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "additions"]
html_theme = "furo"
html_show_copyright = html_show_sphinx = html_copy_source = False
html_show_search_summary = False  # A page that is opened from disk cannot fetch the others.
html_math_renderer = "mathml"
html_static_path, html_css_files = ["static"], ["site.css"]
smartquotes = False  # It would turn the two hyphens of an option into a dash.

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3

default_role = "literal"
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "inherited-members": "object, tuple, BaseException, Exception, ValueError",
}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
