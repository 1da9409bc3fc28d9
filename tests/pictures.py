"""`make pictures`: draws everything in docs/images anew, by running the pages that show it."""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.manual import ROOT, TUTORIALS, follow, pictures_in
from tests.processes import served

IMAGES = ROOT / "docs/images"
SCREENSHOT = "workbench.png"
ILLUSTRATED = [*TUTORIALS, ROOT / "docs/formats.md", ROOT / "docs/tem.md"]
"""The pages whose own code saves each picture that they show, under the same name."""


def photograph_the_workbench(url, path):
    from playwright.sync_api import sync_playwright

    from tests.browser.conftest import launch
    from tests.browser.user import new_user

    with sync_playwright() as playwright, new_user(launch(playwright), url, "", size=(1360, 1036)) as user:
        user.open("Resistivity", "Invert a sounding")
        user.upload("schlumberger.csv", (ROOT / "examples/schlumberger.csv").read_bytes())
        user.type("relative_error", "0.02")
        user.press("Invert")
        user.page.mouse.move(0, 0)
        user.page.screenshot(path=path)


def keep(path):
    """With a palette, at about a third of the size."""
    with Image.open(path) as picture:
        few = picture.convert("RGB").quantize(256, kmeans=1, dither=Image.Dither.NONE)
    few.save(IMAGES / path.name, optimize=True)
    print(f"{path.name}: {(IMAGES / path.name).stat().st_size // 1000} kB")


def main(only):
    """`only` has the names of pages, such as `tem-line` or `workbench`. With none, all are drawn."""
    with tempfile.TemporaryDirectory() as scratch, served(folder := Path(scratch)) as service:
        for page in ILLUSTRATED:
            if not only or page.stem in only:
                follow(page, folder, service.url)
                for name in pictures_in(page):
                    keep(folder / name)
        if not only or "workbench" in only:
            photograph_the_workbench(service.url, folder / SCREENSHOT)
            keep(folder / SCREENSHOT)


if __name__ == "__main__":
    main(sys.argv[1:])
