"""The layered earth that fits the soundings of several methods."""

from typing import cast

from schemas.joint import JointFit, JointInversion
from services.inversion import sounding as engine
from services.joint.contradiction import contradiction
from services.joint.sounding import sounding_of


def invert(request: JointInversion) -> JointFit:
    """One layered earth from two or more methods, with each method's misfit."""
    fit = cast(JointFit, engine.invert(request, sounding_of(request)))
    fit.warnings[:0] = contradiction(request, fit)
    return fit
