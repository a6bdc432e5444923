"""Starting and ending the process quickly. Most of a small run is spent importing packages and unloading them."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from typing import NoReturn

NO_THREADS = {
    # The matrices are small, and a pool of threads costs more to start than it saves.
    "OPENBLAS_NUM_THREADS": "1",
    # pyarrow's allocator, jemalloc, would start a thread to hand memory back.
    "JE_ARROW_MALLOC_CONF": "background_thread:false",
}
"""The environment in which importing numpy and pyarrow starts no thread, so that the process can still fork."""


class _OnFirstUse:
    """Defers modules that SciPy names as it is imported, and that nothing here uses."""

    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in ("numpy.f2py", "numpy.testing") else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def script() -> NoReturn:
    """Run the command line as a process of its own. `main` is the same without these short cuts."""
    from phical.cli import main

    for name, value in NO_THREADS.items():
        os.environ.setdefault(name, value)
    # Importing makes many objects and no garbage, so collect seldom.
    gc.set_threshold(1_000_000, 20, 20)
    # pandera loads Hypothesis wherever it is installed, for a feature that is not used here.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    sys.meta_path.insert(0, _OnFirstUse())
    code = main()
    # Exit handlers still run; only the last collection of every imported object is left out.
    atexit.register(gc.freeze)
    sys.exit(code)
