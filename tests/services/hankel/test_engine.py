"""The grid and the contour against transform pairs in closed form."""

from dataclasses import dataclass

import numpy as np
import pytest

from services.hankel.contours import transform_on_rays
from services.hankel.grid import transform_on_grid
from services.hankel.integrals import Band, Integrals
from services.numerics.estimate import Estimate
from tests.support import csem, earth, numbers


@dataclass
class Exponential:
    """k exp(-k z) against J0, J1 and J2, with one row for each z."""

    depths: np.ndarray
    orders = (0, 1, 2)

    @property
    def band(self):
        return Band.decaying(np.ones(len(self.depths)), self.depths, 0, 2)

    def sample(self, k, rows):
        exponent = k * self.depths[rows, None]
        return Estimate.stack([Estimate.rounded(k * np.exp(-exponent), 2 + np.abs(exponent))] * 3)


def exact(r, z):
    distance = np.hypot(r, z)
    return np.stack([z + 0 * r, r, r**2 * (z + 2 * distance) / (distance + z) ** 2]) / distance**3


@pytest.mark.parametrize("transform", [transform_on_grid, transform_on_rays])
def test_scattered_rows_and_offsets_from_zero_offset_to_no_decay(transform):
    rng = np.random.default_rng(0)
    depths = np.concatenate([[0, 1], 10 ** rng.uniform(-3, 3, 150)])
    rows = np.concatenate([[0, 1], rng.integers(len(depths), size=400)])
    offsets = np.concatenate([[7, 0], 10 ** rng.uniform(-3, 3, 400)])
    result = transform(Integrals(Exponential(depths), rows, offsets))
    true = np.abs(result.value - exact(offsets, depths[rows]))
    assert (true <= 3 * result.error).all()
    assert (result.error * (offsets**2 + depths[rows] ** 2) < 1e-10).all()


@pytest.mark.parametrize("most", [1, 20_000])
def test_a_kernel_is_the_same_when_it_is_sampled_in_parts(monkeypatch, most):
    survey = {
        "model": earth([1, 50, 3], [100, 40]),
        "source": {"type": "electric", "position": [0, 0, 50]},
        "receivers": {"x": [300, 900], "y": 80, "z": [60, 120]},
        "frequencies": [0.5, 1, 2, 4],
        "filter": "key_201_2009",
    }
    whole = csem(**survey)["fields"]["ex"]
    monkeypatch.setattr("services.hankel.integrals.LAYER_SAMPLES", most)
    np.testing.assert_allclose(numbers(csem(**survey)["fields"]["ex"]), numbers(whole), rtol=1e-12)


def test_cells_are_picked_rightly_from_many_offsets():
    rng = np.random.default_rng(0)
    x, z = rng.uniform(100, 900, 1300), rng.choice([60, 120], 1300)
    survey = {"model": earth([1, 50], [100]), "source": {"type": "electric", "position": [0, 0, 50]}, "frequencies": 1}
    every, few = (
        numbers(csem(receivers={"x": x[own], "y": 80, "z": z[own]}, **survey)["fields"]["ex"])
        for own in (slice(None), slice(None, None, 13))
    )
    np.testing.assert_allclose(every[:, ::13], few, rtol=1e-10)
