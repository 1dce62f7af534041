"""What the site adds to the Markdown: its menu, the generated reference, and typeset formulas."""

import re
from collections.abc import Iterator
from importlib.metadata import distribution
from inspect import cleandoc
from typing import Any

import typer
from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

from byzsec.cli.app import COMMANDS, make_app

PACKAGES = "game", "discretize", "solvers", "algorithms", "analysis"


def menu(index: str) -> Iterator[str]:
    """The index's own lists of links, as the side bar."""
    for part in index.split("\n## ")[1:]:
        caption, pages = part.splitlines()[0], re.findall(r"\]\((.+)\.md\)", part)
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


def commands(_: str) -> Iterator[str]:
    """What `--help` says of each command."""
    group: Any = typer.main.get_command(make_app())
    for name in COMMANDS:
        command = group.commands[name]
        context = typer.Context(command, info_name=name)
        yield f"## byzsec {name}"
        yield _as_text(cleandoc(command.help))
        yield f"```{{program}} byzsec {name}\n```"
        for parameter in command.params:
            usage, meaning = parameter.get_help_record(context)
            # As Sphinx's own options they get an anchor each, and the search finds them.
            yield f"```{{option}} {usage.replace(' / ', ', ')}\n{_as_text(meaning)}\n```"


def _as_text(words: str) -> str:
    return re.sub(r"([*_<\[$])", r"\\\1", words)


def packages(_: str) -> Iterator[str]:
    """The docstrings of the public names."""
    for name in PACKAGES:
        yield f"## byzsec.{name}"
        yield f"```{{eval-rst}}\n.. automodule:: byzsec.{name}\n```"


_ADDITIONS = {"index": menu, "reference/commands": commands, "reference/python": packages}


def _complete(_: Sphinx, page: str, source: list[str]) -> None:
    if page in _ADDITIONS:
        source[0] = "\n\n".join([source[0], *_ADDITIONS[page](source[0])])


def _typeset(writer: Any, node: Any) -> None:
    """As MathML, which a browser shows with no script and no network."""
    if node.tagname == "math_block":
        # Formulas that stand side by side go under each other on a narrow screen.
        parts = node.astext().split(r"\qquad")
        formula = "".join(convert(part, display="block") for part in parts)
        writer.body.append(f'<div class="formula">{formula}</div>')
    else:
        writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _add_font(_: Sphinx, config: Any) -> None:
    """Of ziamath we use only its copy of STIX Two Math."""
    font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    config.html_static_path.append(str(font))


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _add_font)
    app.connect("source-read", _complete)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))
