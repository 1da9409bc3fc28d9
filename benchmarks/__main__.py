"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all of them."""

import importlib
import os
import platform
import sys

import app  # noqa: F401  It gives the peers one BLAS thread, as it gives the service.
from benchmarks.harness import service

NAMES = (
    "startup",
    "marine_csem",
    "hankel_samples",
    "pekeris",
    "oceans",
    "reflection_inversion",
    "batches",
    "transients",
    "inversions",
    "transient_inversions",
    "surveys",
    "load",
    "largest",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
with service():  # Fills the kernels' cache, so that no figure includes a compile.
    pass
for name in sys.argv[1:] or NAMES:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__.splitlines()[0]}")
    module.run()
