"""The stated error against the true one, which comes from an independent quadrature."""

import numpy as np
import pytest

from tests.reference.calibration import TOLERANCES, TRIALS, calibrate

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("method", "models"), [("resistivity", 250), ("loops", 250), ("csem", 40)])
@pytest.mark.parametrize("rtol", [1e-6, 1e-12])
def test_the_true_error_exceeds_three_stated_errors_once_in_a_thousand_at_most(method, models, rtol):
    ratios, warned = calibrate(TRIALS[method], models, rtol)
    if np.finfo(np.longdouble).eps < 1e-18:  # Otherwise the reference is too coarse to judge most values.
        assert len(ratios) >= 3.9 * models
    assert (ratios > 3).sum() <= len(ratios) / 1000
    if rtol == 1e-6:
        assert warned <= 0.03


@pytest.mark.parametrize("rtol", TOLERANCES["tem"])
def test_the_same_holds_for_the_gates_of_random_time_domain_systems(rtol):
    ratios, warned = calibrate(TRIALS["tem"], 25, rtol)
    assert len(ratios) >= (240 if rtol == 1e-4 else 100)
    assert (ratios > 3).sum() == 0
    assert warned <= (0 if rtol == 1e-4 else 0.2)
