"""The committed copy of the OpenAPI document. `make openapi` runs this module to rewrite it."""

import json
import sys
from pathlib import Path

from app.main import create_app
from tests.contract.breaks import find_breaks

COPY = Path(__file__).parents[2] / "docs/openapi.json"


def served():
    return json.loads(json.dumps(create_app().openapi()))


def rewrite(copy, document, forced):
    breaks = find_breaks(json.loads(copy.read_text()), document)
    if breaks and not forced:
        sys.exit("\n".join([*breaks, "These changes would break a client. If they are meant: make openapi FORCE=1"]))
    copy.write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    rewrite(COPY, served(), forced="--force" in sys.argv)
