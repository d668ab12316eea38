"""Sphinx's settings, the list of commands from their own definitions, and the glossary's ids."""

import typer
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import rabbench
from rabbench.cli.main import app

project, release = "rabbench", rabbench.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", "rabbench"
html_show_copyright = False
templates_path, html_static_path, html_css_files = ["_templates"], ["_static"], ["manual.css"]
myst_heading_anchors = 3
# In a docstring, a word in single backquotes is a name in the code.
default_role = "code"
autodoc_default_options = {"members": True, "imported-members": True}
autodoc_typehints = "none"
napoleon_use_ivar = True


class Commands(SphinxDirective):
    """A section for each command, with its help."""

    def run(self) -> list[nodes.Node]:
        sections: list[nodes.Node] = []
        for name, command in typer.main.get_command(app).commands.items():
            context = typer.Context(command, info_name=f"rabbench {name}", terminal_width=84)
            text = command.get_help(context)
            parts = nodes.title(text=name), nodes.literal_block(text, text, language="text")
            sections.append(nodes.section("", *parts, ids=[name]))
        return sections


def name_glossary_rows(sphinx: Sphinx, page: nodes.document) -> None:
    """Give each term's row an id such as term-pass-mark, for the boards to link to."""
    if sphinx.env.docname != "glossary":
        return
    for body in page.findall(nodes.tbody):
        for row in body.findall(nodes.row):
            # A symbol of one letter could not be told from its capital.
            terms = [term for term in row[0].astext().split(", ") if len(term) > 1]
            row["ids"] += [nodes.make_id(f"term {term}") for term in terms]


def warn_of_stray_lists(_: Sphinx, page: nodes.document) -> None:
    """A docstring's paragraph that begins like "N. The default" is taken for a lettered list."""
    for found in page.findall(nodes.enumerated_list):
        if len(found) == 1 and found.get("enumtype") != "arabic":
            message = "This was taken for a list, so begin it with a word: %s"
            logging.getLogger(__name__).warning(message, found.astext(), location=found)


def setup(sphinx: Sphinx) -> None:
    sphinx.add_directive("commands", Commands)
    sphinx.connect("doctree-read", name_glossary_rows)
    sphinx.connect("doctree-read", warn_of_stray_lists)
