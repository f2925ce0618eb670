"""The Sphinx site: ``make site``. Its pages are the repository's own Markdown and notebooks."""

import inspect
import os
import re
import shutil
from enum import Enum
from functools import reduce
from pathlib import Path

from sphinx.application import Sphinx

import allanpsd

DOCS = Path(__file__).resolve().parent
GENERATED = DOCS / "generated"
OUTSIDE = ["README.md", "CHANGELOG.md", "notebooks/README.md", "notebooks/*.ipynb", "notebooks/tutorials/*.ipynb"]
LINK = re.compile(r"(?<=\]\()[^):#]+(?=[)#])")
# A fenced block and the text of a link are matched first, so that the code in them stays as it is.
CODE = re.compile(r"(?s:```.*?```)|\[[^\]\n]*\]\(|`(?P<name>[\w.]+)(\([^`<>\\\n]*\))?`|`[^`\n]*`")
OWNERS = {"d": "Derivation", "s": "Spectrum", "e": "Estimate", "c": "Comparison", "m": "StateSpace", "r": "Discrete"}
REFERENCE = {
    "formulas": ("Formulas", "parse derive forward covariance as_quantity asymptotes show explore Derivation"),
    "paper": (
        "The paper's functions",
        "discrete Discrete analytic.I_inf analytic.I_part analytic.J_inf analytic.node analytic.Z "
        "analytic.special_points analytic.check_limits analytic.covariance numeric.I_inf numeric.J_inf numeric.Z",
    ),
    "data": ("Tables, records and files", "read_table read_record read_spectrum load Table Record"),
    "making": (
        "Making a spectrum",
        "convert to_spectrum compare Comparison FormulaPSD PiecewisePSD TabulatedPSD ContinuousPSD ExplicitPSD",
    ),
    "using": ("Using a spectrum", "Spectrum lock plot StateSpace"),
    "estimating": ("Estimating parameters", "estimate write_kalibr Estimate"),
    "errors": ("Errors and warnings", "InputError AccuracyWarning Code"),
}
PUBLIC = [name for _, names in REFERENCE.values() for name in names.split()]

project, release, copyright = "allanpsd", allanpsd.__version__, "The allanpsd contributors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
html_theme, html_title, html_show_sourcelink = "furo", f"allanpsd {release}", False
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
nb_execution_mode = "off"  # the notebooks are committed with their outputs, and the tests run them
nb_render_markdown_format = "myst"  # so that a result's mathematics is typeset
default_role, autodoc_typehints, add_module_names = "literal", "none", False
napoleon_use_rtype, napoleon_use_ivar, napoleon_use_param = False, True, False


def place_in_reference(name: str) -> str:
    """The entry of a name. What a class of spectrum inherits stands under `Spectrum` alone."""
    thing = reduce(getattr, name.split("."), allanpsd)
    if inspect.isfunction(thing):
        return f".. autofunction:: allanpsd.{name}\n"
    is_leaf = (
        issubclass(thing, Exception | Enum) or thing is allanpsd.Derivation or allanpsd.Spectrum in thing.__mro__[1:]
    )
    inherited = "" if is_leaf else "   :inherited-members:\n"
    return f".. autoclass:: allanpsd.{name}\n   :members:\n   :special-members: __call__\n{inherited}"


def write_reference() -> None:
    (GENERATED / "reference").mkdir()
    index = "Reference\n=========\n\n.. toctree::\n   :maxdepth: 2\n\n"
    for page, (title, names) in REFERENCE.items():
        text = "\n".join([title, "=" * len(title), "", *map(place_in_reference, names.split())])
        (GENERATED / "reference" / f"{page}.rst").write_text(text, encoding="utf-8")
        index += f"   {page}\n"
    (GENERATED / "reference/index.rst").write_text(index, encoding="utf-8")


def as_link(code: re.Match[str]) -> str:
    """A public name in code type, such as `s.deviation(tau)`, as a link to its entry in the reference."""
    if code["name"] is None:
        return code[0]
    first, *rest = code["name"].removeprefix("ap.").split(".")
    path = ".".join([OWNERS.get(first, first) if rest else first, *rest])
    is_public = any(path == name or path.startswith(f"{name}.") for name in PUBLIC)
    return f"{{py:obj}}`{code[0][1:-1]} <allanpsd.{path}>`" if is_public else code[0]


def place_in_site(file: Path) -> Path:
    """Sphinx reads only what lies under `docs`."""
    return file if file.is_relative_to(DOCS) else GENERATED / file.relative_to(DOCS.parent)


def gather(_: Sphinx) -> None:
    shutil.rmtree(GENERATED, ignore_errors=True)
    (GENERATED / "notebooks/tutorials").mkdir(parents=True)
    for pattern in OUTSIDE:
        for file in DOCS.parent.glob(pattern):
            shutil.copy(file, place_in_site(file))
    write_reference()


def relink(_: Sphinx, name: str, source: list[str]) -> None:
    """Links are written for the repository. Point each at the copy of a page, or else at the file itself."""
    folder = (DOCS.parent / name.removeprefix("generated/") if name.startswith("generated/") else DOCS / name).parent

    def target(link: re.Match[str]) -> str:
        file = (folder / link[0]).resolve()
        if not file.exists():
            return link[0]
        copy = place_in_site(file)
        return Path(os.path.relpath(copy if copy.exists() else file, (DOCS / name).parent)).as_posix()

    source[0] = LINK.sub(target, source[0])
    if (DOCS / f"{name}.md").exists():
        source[0] = CODE.sub(as_link, source[0])


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", gather)
    app.connect("source-read", relink)
