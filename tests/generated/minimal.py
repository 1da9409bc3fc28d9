"""Calls as a user writes them with the generated Python client, for mypy to check. The argument is the URL."""

import sys
import time
from io import BytesIO

from sommerfeld_client import Client
from sommerfeld_client import models as m
from sommerfeld_client.api.filters import filter_, filters
from sommerfeld_client.api.jobs import dismiss_job, job, job_result
from sommerfeld_client.api.resistivity import resistivity_forward, resistivity_invert, resistivity_read
from sommerfeld_client.types import File

SHEET = b"AB/2 (m),Rho (ohm m)\n2,42\n5,42\n10,42\n"
client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})


def half_space(resistivity: float) -> m.ResistivityRequest:
    array = m.Schlumberger(type_="schlumberger", ab2=m.Range(start=1, stop=100, count=3))
    return m.ResistivityRequest(model=m.Earth(layers=[m.Layer(resistivity=resistivity)]), array=array)


def check_a_sounding() -> None:
    answer = resistivity_forward.sync(client=client, body=half_space(42))
    assert isinstance(answer, m.ResistivityResponse)
    assert answer.apparent_resistivity.to_dict()["value"] == [42] * 3


def check_a_refusal() -> None:
    refusal = resistivity_forward.sync(client=client, body=half_space(-1))
    assert isinstance(refusal, m.Problem)
    assert refusal.errors[0].field == "model.layers.0.resistivity"


def check_uploads() -> None:
    form = m.Upload(file=[File(BytesIO(SHEET), name) for name in ("a.csv", "b.csv")])
    read = resistivity_read.sync(client=client, body=form)
    assert isinstance(read, m.ResistivityFileResponse), read
    assert len(read.soundings) == 2
    fits = resistivity_invert.sync(client=client, body=File(BytesIO(SHEET)), layers="1")
    assert isinstance(fits, m.ManyResistivityFit)
    assert isinstance(fit := fits.soundings[0], m.ResistivityFit)
    assert round(fit.model.layers[0].resistivity, 3) == 42


def check_a_job() -> None:
    state = resistivity_forward.sync(client=client, body=half_space(42), prefer="respond-async")
    deadline = time.monotonic() + 60
    while isinstance(state, m.Job) and not state.finished and time.monotonic() < deadline:
        time.sleep(0.1)
        state = job.sync(state.id, client=client)
    assert isinstance(state, m.Job)
    assert job_result.sync(state.id, client=client) == resistivity_forward.sync(client=client, body=half_space(42))
    assert dismiss_job.sync_detailed(state.id, client=client).status_code == 200


def check_lookups() -> None:
    assert isinstance(bank := filters.sync(client=client), m.FilterList)
    assert isinstance(first := filter_.sync(bank.filters[0].name, client=client), m.FilterDetail)
    assert len(first.base) == bank.filters[0].length


if __name__ == "__main__":
    for check in check_a_sounding, check_a_refusal, check_uploads, check_a_job, check_lookups:
        check()
    print("Through Python: a sounding, a refusal, files, a job and the filters.")
