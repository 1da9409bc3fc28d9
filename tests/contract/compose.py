"""The compose file as Docker Compose itself understands it."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOLS = Path(sys.executable).parent
SCHEDULER = "tcp://scheduler:8786"


def configuration(*options, **variables):
    """It is checked against Compose's schema on the way, and needs no engine."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("SOMMERFELD", "COMPOSE"))}
    command = [TOOLS / "docker-compose", "--env-file", os.devnull, *options, "config", "--format", "json"]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment | variables))


def with_cluster():
    """What the manual's command starts."""
    return configuration("--profile", "cluster", SOMMERFELD_SCHEDULER=SCHEDULER)
