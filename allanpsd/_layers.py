"""The import of the two lower layers, whose common names a user's own module can shadow."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType


def _load(name: str, own_file: str) -> ModuleType:
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        spec = find_spec(name)
        origin = None if spec is None else spec.origin
    if origin and not (Path(origin).name == "__init__.py" and Path(origin).with_name(own_file).exists()):
        raise ImportError(f"{origin} shadows the package '{name}', which allanpsd needs. Rename or move that file.")
    return import_module(name)


class _UnderThePackage(MetaPathFinder, Loader):
    """Makes `allanpsd.analytic.X` the very same module as `analytic.X`, and so for `numeric`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_alias = f"{name}.".startswith(("allanpsd.analytic.", "allanpsd.numeric."))
        return ModuleSpec(name, self) if is_alias and find_spec(name.removeprefix("allanpsd.")) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(module.__name__.removeprefix("allanpsd."))


analytic = _load("analytic", "symbols.py")
numeric = _load("numeric", "quantities.py")
sys.meta_path.insert(0, _UnderThePackage())
