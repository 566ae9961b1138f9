"""Builds the manual as a site: sphinx-build --fail-on-warning docs site"""

import sys
from pathlib import Path

import arena

sys.path.insert(0, str(Path(__file__).with_name("_extensions")))

project = "roldarp-arena"
author = "The roldarp-arena developers"
release = arena.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "generated_parts",
]
source_suffix = {".md": "markdown"}

# Anchors like GitHub's, so that links to headings work both there and on the site.
myst_heading_anchors = 4
myst_enable_extensions = []
# Flags such as --seed must keep both their hyphens.
smartquotes = False

# Docstrings mark code with single backticks, as Markdown does.
default_role = "literal"
highlight_language = "text"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_typehints_format = "short"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_show_copyright = False
