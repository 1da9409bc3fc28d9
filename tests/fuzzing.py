"""How long the seeded fuzzers run. `FUZZ_EFFORT=20 FUZZ_SEED=7` is a longer search, along other lines."""

import os

EFFORT = int(os.environ.get("FUZZ_EFFORT", "1"))
SEED = int(os.environ.get("FUZZ_SEED", "1"))
