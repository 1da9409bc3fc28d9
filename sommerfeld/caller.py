"""How the client speaks to whoever calls it. The command line has its own way."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
# Work that ends sooner (s) shows no bar.
_BRIEF_SECONDS = 1


class Caller:
    """A Python program, or a notebook."""

    url, key = "`url` or SOMMERFELD_URL", "`key` or SOMMERFELD_API_KEY"
    without_url, again = "start a private service", "Ask again"

    def note(self, message: str) -> None:
        print(message, file=sys.stderr)

    @contextmanager
    def progress(self, what: str) -> Iterator[Callable[[float], None]]:
        """A bar in a terminal or a notebook, from when it is first given a share from 0 to 1."""
        with ExitStack() as stack:

            @cache
            def bar() -> Any:
                from tqdm import tqdm

                is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
                options: dict[str, Any] = {"delay": _BRIEF_SECONDS, "miniters": 0, "disable": not is_watched}
                return stack.enter_context(tqdm(desc=what, total=1, bar_format=_BAR, leave=False, **options))

            yield lambda share: bar().update(share - bar().n)
