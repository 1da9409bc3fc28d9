"""Someone at the workbench, who finds things by their roles and labels."""

import base64
import json
import re
import zlib
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, expect

EXAMPLES = Path(__file__).parents[2] / "examples"

# Chromium logs each response that is not a success, whatever the page does with it.
_NETWORK_LINE = re.compile(r"Failed to load resource: the server responded with a status of (\d+)")


def packed(state):
    """A link's last part, made without the page."""
    return base64.urlsafe_b64encode(zlib.compress(json.dumps(state).encode())).decode().rstrip("=")


@dataclass
class User:
    page: Page
    requests: list = field(default_factory=list)

    @property
    def task(self):
        return self.page.locator(".workspace:visible")

    @property
    def banner(self):
        return self.task.locator(".banner")

    def wait(self):
        expect(self.task).to_have_attribute("aria-busy", "false")

    def open(self, *tabs):
        for name in tabs:
            self.page.get_by_role("tab", name=name, exact=True).click()
        self.wait()

    def button(self, name):
        return self.task.get_by_role("button", name=name, exact=True)

    def press(self, *names):
        for name in names:
            self.button(name).click()
        self.wait()

    def input(self, path):
        return self.task.locator(f'[name="{path}"]')

    def type(self, path, text):
        self.input(path).fill(text)
        self.wait()

    def notes(self, path):
        """What a screen reader says of an input, after its label."""
        return self.page.locator(f"#{self.input(path).get_attribute('aria-describedby')}")

    def upload(self, name, content):
        self.task.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
        expect(self.task.locator(".file-name")).to_have_text(name)
        self.wait()

    def drop(self, texts):
        """Files, as the text of each by its name."""
        make = """texts => {
            const data = new DataTransfer();
            for (const [name, text] of Object.entries(texts)) data.items.add(new File([text], name));
            return data;
        }"""
        self.task.dispatch_event("drop", {"dataTransfer": self.page.evaluate_handle(make, texts)})

    def choose(self, path, label):
        self.input(path).select_option(label=label)
        self.wait()

    def request(self):
        return json.loads(self.task.get_by_label("Request as JSON").input_value())

    def copy(self, item):
        self.page.evaluate("navigator.clipboard.writeText('')")
        self.press("Copy", item)
        for _ in range(600):
            if text := self.page.evaluate("navigator.clipboard.readText()"):
                return text
            self.page.wait_for_timeout(50)
        raise AssertionError("Nothing was copied.")

    def download(self, item):
        with self.page.expect_download() as started:
            self.press("Download", item)
        return started.value

    def jobs(self):
        """The addresses of the jobs that the page has asked after, from the oldest."""
        return list(dict.fromkeys(each.url for each in self.requests if re.search("/v1/jobs/[^/]+$", each.url)))

    def pixels(self, kind=":not(.pinned)", panel=0):
        """The corners of a panel's first line, as [x or y, corner]."""
        path = self.task.locator(".plot").nth(panel).locator(f".curve{kind} .stroke").first.get_attribute("d")
        return np.array(re.findall(r"([-\d.]+),([-\d.]+)", path), float).T

    def read_off(self, kind=":not(.pinned)"):
        """The first line's values on log-log axes, as a reader gets them from the labelled ticks."""

        def values(pixels, anchor, attribute, shift):
            ticks = self.task.locator(".plot").first.locator(f".tick[text-anchor={anchor}]").all()
            places = [float(tick.get_attribute(attribute)) - shift for tick in ticks]
            line = np.polyfit(places, np.log([float(tick.text_content()) for tick in ticks]), 1)
            return np.exp(np.polyval(line, pixels))

        x, y = self.pixels(kind)
        return values(x, "middle", "x", 0.5), values(y, "end", "y", 4.5)


@contextmanager
def new_user(browser, url, fragment, refusals=(), size=(1366, 820), touch=False):
    """`refusals` are the statuses that the test means to cause."""
    viewport = dict(zip(("width", "height"), size, strict=True))
    permissions = ["clipboard-read", "clipboard-write"]
    with browser.new_context(viewport=viewport, has_touch=touch, permissions=permissions) as context:
        user, faults = User(context.new_page()), []

        def note(message):
            status = _NETWORK_LINE.match(message.text)
            if message.type in ("error", "warning") and not (status and int(status[1]) in refusals):
                faults.append(message.text)

        user.page.on("console", note)
        user.page.on("pageerror", lambda error: faults.append(error.stack))
        context.on("request", lambda request: user.requests.append(request))
        user.page.goto(f"{url}/{fragment}")
        user.wait()
        yield user
        assert faults == []
        assert [each.url for each in user.requests if not each.url.startswith((f"{url}/", "data:"))] == []
