"""From the command to a 200 from /readyz."""

import os
import tempfile
from unittest.mock import patch

from benchmarks.harness import report, service


def run():
    with tempfile.TemporaryDirectory() as empty_cache, patch.dict(os.environ, NUMBA_CACHE_DIR=empty_cache):
        with service() as first:
            report("first start, which compiles the kernels", first.seconds_to_ready, "s")
        with service() as second:
            report("restart", second.seconds_to_ready, "s", at_most=5)
            report("memory when ready", second.peak_megabytes(), "MB", at_most=400)
