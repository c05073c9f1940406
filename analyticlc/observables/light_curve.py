"""The flux of a star at any times, from its planets' transits."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from analyticlc.compiled import Floats
from analyticlc.observables.flux import is_sorted
from analyticlc.observables.transits import Transits
from analyticlc.times import as_floats, as_times, check_range


def light_curve(
    times: ArrayLike, exposure: ArrayLike, transits_near: Callable[[Floats, float], Iterable[Transits]]
) -> Floats:
    """Relative flux, in the shape of `times`.

    `transits_near(sorted_times, longest_exposure)` gives each planet's transits that may touch those times.
    """
    flat, shape = as_floats("times", times)
    exposures, exposure_shape = as_floats("exposure", exposure)
    if exposure_shape not in ((), shape) and len(exposures) != 1:
        raise ValueError(
            f"exposure has shape {exposure_shape}, but must be one value or one per time {shape}"
        )
    if len(flat) == 0:
        return np.ones(shape)
    shortest, longest = float(exposures.min()), float(exposures.max())
    if not 0 <= shortest <= longest < math.inf:
        raise ValueError(
            f"exposure is {longest if shortest >= 0 else shortest}, but it must be finite and not negative"
        )
    order = None
    if not is_sorted(flat):
        order = np.argsort(as_times(flat)[0])
        flat, exposures = flat[order], exposures[order] if len(exposures) > 1 else exposures
    check_range("times", float(flat[0]), float(flat[-1]))
    flux = np.ones(len(flat))
    for transits in transits_near(flat, longest):
        transits._subtract_from(flux, flat, exposures)
    if order is not None:
        flux[order] = flux.copy()
    return flux.reshape(shape)[()]
