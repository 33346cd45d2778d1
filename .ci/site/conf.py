"""Sphinx's settings for the manual as a site: `sphinx-build -W -c .ci/site . site`.

The pages are plain Markdown, and the site's root is the checkout's, so their links hold in both. The menu is made
from the README's links, the docstrings are added to the list of names, and formulas become MathML.
"""

import inspect
import re
from shutil import copy

from docutils import nodes
from latex2mathml.converter import convert

import nonpar_cas as npc
from nonpar_cas.lazy import lazy

project = html_title = "nonpar-cas"
root_doc = "README"
include_patterns = ["*.md", "docs/**.md"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = myst_dmath_allow_digits = False
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = smartquotes = False
highlight_language = "text"
STYLES = {"inline": "", "block": 'style="width: fit-content; padding: 0.4em 0.2em" '}


def menu(readme):
    """A section for each heading of the README that has a table of pages."""
    listed = []
    for section in readme.split("\n## ")[1:]:
        rows = "\n".join(line for line in section.splitlines() if line.startswith("| ["))
        pages = [page for page in re.findall(r"\]\(([\w/-]+)\.md\)", rows) if page not in listed]
        listed += pages
        if pages:
            caption = section.partition("\n")[0]
            yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


def described(name, value, level):
    """A heading, the signature and the docstring, with its examples as code."""
    yield f"{'#' * level} `{name}`"
    if inspect.isfunction(value):
        parameters = inspect.signature(value).parameters.values()
        bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters if p.name != "self"])
        yield f"`{name}{bare}`"
    for paragraph in (inspect.getdoc(value) or "").split("\n\n"):
        yield f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph


def docstrings():
    yield "## Docstrings"
    for name in sorted(npc.__all__, key=str.lower):
        value = getattr(npc, name)
        yield from described(name, value, 3)
        is_holder = inspect.ismodule(value) or (inspect.isclass(value) and not issubclass(value, Exception))
        for member in getattr(value, "__all__", vars(value)) if is_holder else ():
            held = inspect.getattr_static(value, member, None) or getattr(value, member)
            has_text = inspect.isfunction(held) or isinstance(held, property | lazy)
            if has_text and not member.startswith("_"):
                yield from described(f"{name}.{member}", held, 4)


def extend(app, page, source):
    added = menu(source[0]) if page == root_doc else docstrings() if page == "docs/names" else []
    source[0] = "\n\n".join([source[0], *added])


def formula(display):
    def visit(translator, node):
        # The converter does not know `aligned`, so each of its lines is set by itself.
        aligned = re.fullmatch(r"\s*\\begin\{aligned\}(.*)\\end\{aligned\}\s*", node.astext(), re.S)
        for line in aligned[1].replace("&", "").rstrip("\\\n ").split("\\\\") if aligned else [node.astext()]:
            translator.body.append(
                convert(line, display=display).replace("<math ", f"<math {STYLES[display]}")
            )
        raise nodes.SkipNode

    return visit, None


def setup(app):
    app.connect("source-read", extend)
    app.connect(
        "build-finished",
        lambda app, error: error or copy(app.outdir / "README.html", app.outdir / "index.html"),
    )
    app.add_html_math_renderer("mathml", formula("inline"), formula("block"))
