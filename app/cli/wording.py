"""The service's messages, with each option as it is typed on the command line."""

import re
from dataclasses import dataclass, field

# Quoted text is the user's, and is passed over. A word such as `layers` is an option only where it is marked as one.
_MENTION = re.compile(
    r"""(?<!\w)'[^']*'(?!\w) | `(?P<ticked>\w+)` | (?<![\w./-])(?P<word>[a-z][a-z_]*)(?![\w/-]|\.\w)(?P<equals>=)?""",
    re.VERBOSE,
)
_AFTER_GIVE = re.compile(r"\b[Gg]ive (?:[^.]* (?:and|or) )?$")


@dataclass(frozen=True)
class Wording:
    operation: str
    source: str
    """The name of the file that is the body."""
    flags: frozenset[str] = frozenset()
    """The fields that this command has flags for."""
    settable: dict[str, list[str]] = field(default_factory=dict)
    """Those that need `--set`, each with its choices if it has any."""

    def fault(self, name: str, message: str) -> str:
        where = self.source if name in ("body", "file") else self._typed(name) or name
        return f"{where}: {self.message(message)}" if where else self.message(message)

    def message(self, text: str) -> str:
        return _MENTION.sub(self._respell, text).replace(" /docs ", f" `sommerfeld operations {self.operation}` ")

    def _typed(self, name: str) -> str | None:
        if name in self.flags:
            return "--" + name.replace("_", "-")
        return f"--set {name}" if name in self.settable else None

    def _respell(self, found: re.Match[str]) -> str:
        name = found["ticked"] or found["word"] or ""
        typed = self._typed(name)
        if typed is None:
            return found[0]
        if found["equals"]:
            return f"{typed} " if name in self.flags else f"{typed}="
        if found["ticked"] or "_" in name or _AFTER_GIVE.search(found.string, 0, found.start()):
            return typed if name in self.flags else f"{typed}={'|'.join(self.settable[name]) or 'VALUE'}"
        return found[0]
