"""Follows a page of the manual as its reader would: each block of code in turn, in one folder."""

import io
import json
import os
import re
import shutil
import subprocess
from contextlib import chdir, contextmanager, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

from tests.processes import COMMAND

ROOT = Path(__file__).parents[1]
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))
# So that a refusal fails the example.
STRICT_CURL = 'curl() { if [[ "$*" == *--fail* ]]; then command curl "$@"; else command curl --fail "$@"; fi; }\n'
INTERPRETERS = {
    "sh": ["bash", "-eo", "pipefail", "-c"],
    "js": ["node", "--input-type=module", "-e"],
    "matlab": ["octave", "--norc", "--no-history", "--no-window-system", "--eval"],
}


def blocks_in(page, *languages):
    """Those that call `make` or `pip` install things, and `jupyter` waits for its user."""
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    skipped = re.compile("^(make|pip|jupyter) ", re.MULTILINE)
    return [(language, code) for language, code in blocks if language in languages and not skipped.search(code)]


def cells_in(notebook):
    cells = json.loads(notebook.read_text())["cells"]
    return [("python", "".join(cell["source"])) for cell in cells if cell["cell_type"] == "code"]


def pictures_in(page):
    return re.findall(r"images/(\w+\.png)", page.read_text())


@contextmanager
def as_in_a_clone(folder, url):
    """With the environment active. The command and the client use the service at `url`, to save starting their own."""
    if not (folder / "examples").exists():
        shutil.copytree(ROOT / "examples", folder / "examples")
        (folder / ".venv").symlink_to(COMMAND.parents[1])
    path = f"{COMMAND.parent}{os.pathsep}{os.environ['PATH']}"
    settings = {"PATH": path, "SOMMERFELD_URL": url, "no_proxy": "127.0.0.1", "MPLBACKEND": "agg", "COLUMNS": "120"}
    with chdir(folder), patch.dict(os.environ, settings):
        yield


def addressed(code, url):
    return re.sub(r"(localhost|127\.0\.0\.1):8000", url.removeprefix("http://"), code)


def output_of(command, code, url):
    """Its standard output, and then its standard error."""
    code = STRICT_CURL * (command[0] == "bash") + addressed(code, url)
    ran = subprocess.run([*command, code], capture_output=True, timeout=300)
    assert ran.returncode == 0, ran.stderr.decode()
    return ran.stdout, ran.stderr


@dataclass
class Followed:
    folder: Path
    printed: str = ""
    names: dict = field(default_factory=dict)
    """What the page's Python has defined."""


def follow(page, folder, url):
    """A page's Python is one session. A notebook of the page's name is run after it."""
    notebook, followed = page.with_suffix(".ipynb"), Followed(folder)
    steps = blocks_in(page, "sh", "python") + (cells_in(notebook) if notebook.exists() else [])
    if script := "".join(code for _, code in blocks_in(page, "matlab")):
        steps.append(("matlab", script))
    with as_in_a_clone(folder, url):
        for language, code in steps:
            if language == "python":
                with redirect_stdout(io.StringIO()) as printed:
                    exec(compile(addressed(code, url), page.name, "exec"), followed.names)
                followed.printed += printed.getvalue()
            else:
                followed.printed += b"".join(output_of(INTERPRETERS[language], code, url)).decode()
    return followed
