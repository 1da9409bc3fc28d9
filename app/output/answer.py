"""What every format is written from."""

from dataclasses import dataclass

from pydantic import BaseModel

from schemas.results import Result


@dataclass(frozen=True)
class Answer:
    result: Result
    request: BaseModel | None = None
    """What was asked, for what a result does not echo, such as the model. Many soundings, and a GET, have none."""
