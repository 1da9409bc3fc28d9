"""The options that a file leaves to the user, all asked for in one refusal."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from schemas.base import RefusalError
from schemas.reading import ReadResult

Options = TypeVar("Options", bound=BaseModel)
Read = TypeVar("Read", bound=ReadResult)


class Lack(NamedTuple):
    field: str
    message: str
    stand_in: Any = None
    """A value with which the reading can go on, only to find what else is lacking."""


class LackingError(RefusalError):
    """Its problem document has a fault for each option."""

    def __init__(self, *lacks: Lack) -> None:
        super().__init__(lacks[0].field, " ".join(each.message for each in lacks))
        self.lacks = lacks

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.lacks


def placed(refusal: RefusalError, where: str, path: str = "") -> RefusalError:
    """The same refusal, with `where` before each message and `path` before each option."""
    if isinstance(refusal, LackingError):
        return LackingError(*(Lack(path + name, where + text, value) for name, text, value in refusal.lacks))
    return RefusalError(path * (refusal.field != "body") + refusal.field, where + refusal.message)


def asking_once(read: Callable[[Options], Read], options: Options) -> Read:
    """A reader stops at the first thing that it lacks, so it is run again with stand-ins until it asks no more."""
    lacks: dict[str, Lack] = {}
    while True:
        try:
            result = read(options.model_copy(update={name: each.stand_in for name, each in lacks.items()}))
        except LackingError as error:
            if new := {each.field: each for each in error.lacks if each.field not in lacks}:
                lacks |= new
                continue
        except RefusalError:
            if not lacks:  # With stand-ins, the fault may be theirs and not the file's.
                raise
        else:
            if not lacks:
                return result
            lacks |= {name: Lack(name, f"The file does not say. Give `{name}`.") for name in result.missing}
        raise LackingError(*lacks.values())
