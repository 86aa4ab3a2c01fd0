"""The configuration of the manual, which `make docs` builds with Sphinx."""

import shutil
import subprocess
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

import soundshell

ROOT = Path(__file__).parents[1]

project = "soundshell"
author = "The soundshell developers"
project_copyright = author
release = soundshell.__version__

extensions = [
    "breathe",
    "myst_parser",
    "sphinx-mathjax-offline",  # The site then shows its equations without a network.
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinxarg.ext",
]
myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # They would turn the two hyphens of a flag into a dash.

html_theme = "furo"
html_title = f"soundshell {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]

default_role = "code"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_mock_imports = ["jax"]
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"


def _describe_headers() -> Path:
    """Runs Doxygen on the public headers, and returns the folder of the XML that Breathe reads."""
    if shutil.which("doxygen") is None:
        raise SystemExit(
            "The C++ reference needs Doxygen: install it, as `apt install doxygen` does."
        )
    output = ROOT / "build" / "doxygen"
    output.mkdir(parents=True, exist_ok=True)
    settings = {
        "INPUT": f'"{ROOT / "include" / "soundshell"}"',
        "OUTPUT_DIRECTORY": f'"{output}"',
        "EXCLUDE_SYMBOLS": "any_* declared_inputs",  # Sphinx cannot parse designated initialisers.
        "EXTRACT_ALL": "YES",
        "GENERATE_HTML": "NO",
        "GENERATE_LATEX": "NO",
        "GENERATE_XML": "YES",
        "MAX_INITIALIZER_LINES": "1",
        "QUIET": "YES",
        "WARN_AS_ERROR": "YES",
    }
    text = "".join(f"{name} = {value}\n" for name, value in settings.items())
    subprocess.run(["doxygen", "-"], input=text, text=True, check=True)
    return output / "xml"


breathe_projects = {"soundshell": str(_describe_headers())}
breathe_default_project = "soundshell"
breathe_default_members = ("members", "undoc-members")
suppress_warnings = ["duplicate_declaration.cpp"]  # Each header opens the same namespace again.


def _keep_equations_whole(_app: Sphinx, page: nodes.document) -> None:
    """Sphinx would put an equation of several lines in a `split`, which cannot have a number."""
    for block in page.findall(nodes.math_block):
        block.children = [nodes.Text(rf"\[{block.astext()}\]")]
        block["no-wrap"] = block["nowrap"] = True  # Its name depends on the version of Sphinx.


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _keep_equations_whole)
