"""A request that is answered later."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from schemas.base import Schema
from schemas.problem import Problem

Status = Literal["accepted", "running", "successful", "failed", "dismissed"]


class Job(Schema):
    """A request that was sent with `Prefer: respond-async`."""

    id: str = Field(description="Its name in `/v1/jobs/{id}`. Without API keys, whoever knows it can read the job.")
    operation: str = Field(description="The route that it was sent to.")
    status: Status = Field(description="`accepted` and `running` will change, and the others are final.")
    progress: float = Field(
        description="From 0 to 1: the share of its chunks that are done or, for work in one piece, a guess from time."
    )
    created: datetime = Field(description="When it was accepted.")
    started: datetime | None = Field(None, description="When it last began to run.")
    finished: datetime | None = Field(None, description="When it reached its final status.")
    expires: datetime | None = Field(None, description="When it and its result will be deleted.")
    result: str = Field(description="The path of its result.")
    error: Problem | None = Field(None, description="Why it failed.")
