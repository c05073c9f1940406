"""The model that a user holds."""

import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from analyticlc.checks import refuse
from analyticlc.compiled import Floats, Integers
from analyticlc.decomposition import TTVTerms, decompose
from analyticlc.dynamics.motion import COUPLINGS, Motion, OrbitLost
from analyticlc.dynamics.series import MAX_ORDER
from analyticlc.errors import NoOrbitError, ValidityWarning
from analyticlc.observables import reflex
from analyticlc.observables.light_curve import light_curve
from analyticlc.observables.orbit import Elements, elements_at
from analyticlc.observables.schedule import limit_transits, numbered_transits, transits_between, transits_near
from analyticlc.observables.transits import Transits
from analyticlc.system import System
from analyticlc.times import as_floats, as_times, as_window, check_range
from analyticlc.validity.reasons import invalid_reasons, no_orbit_reason
from analyticlc.validity.verdict import Validity, assess

Result = TypeVar("Result")


class Model:
    """The analytic model of a system. It never changes, and may be shared between threads or pickled.

    Args:
        system: the star and its planets.
        order: the highest power of eccentricity and inclination, from 0 to 6.
        coupling: "none" for fixed orbits; "secular" adds precession; "pairwise" adds forced variations, to
            first order in the masses; "paper" adds the paper's three-planet formula to that; and "full"
            adds second order in the masses instead.
        warn: whether using the model where it is invalid raises a `ValidityWarning`, once.
    """

    __slots__ = ("_coupling", "_motion", "_order", "_system", "_warn")

    def __init__(self, system: System, order: int = 4, coupling: str = "full", *, warn: bool = True) -> None:
        if not isinstance(system, System):
            refuse("model", "system", system, "it must be a System")
        whole = type(order) is int or (isinstance(order, Integral) and not isinstance(order, bool))
        if not whole or not 0 <= order <= MAX_ORDER:
            refuse("model", "order", order, f"it must be a whole number from 0 to {MAX_ORDER}")
        if coupling not in COUPLINGS:
            refuse("model", "coupling", coupling, f"it must be one of {COUPLINGS}")
        self._system, self._order, self._coupling, self._warn = system, int(order), coupling, bool(warn)
        self._motion: Motion | None = None

    @property
    def system(self) -> System:
        return self._system

    @property
    def order(self) -> int:
        return self._order

    @property
    def coupling(self) -> str:
        return self._coupling

    def __repr__(self) -> str:
        names = [planet.name for planet in self.system.planets]
        return f"<Model of {self.system.name or 'a system'} {names}: order {self.order}, {self.coupling}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return self._system, self._order, self._coupling, self._warn

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._system, self._order, self._coupling, self._warn = state
        self._motion = None

    def transits(self, start: float, stop: float) -> dict[str, Transits]:
        """Every conjunction with its mid-time from `start` to `stop`, by planet name."""
        return self._run(transits_between, *as_window(start, stop))

    def transit_times(self, numbers: Mapping[str, ArrayLike]) -> dict[str, Transits]:
        """Only the conjunctions with the given numbers, in that order, for the planets that are named."""
        wanted = {name: _as_numbers(self._system, name, values) for name, values in numbers.items()}
        found = self._run(
            numbered_transits, [wanted.get(p.name, np.zeros(0, np.int64)) for p in self._system.planets]
        )
        return {name: found[name] for name in wanted}

    def flux(self, times: ArrayLike, exposure: ArrayLike = 0.0) -> Floats:
        """Relative flux, averaged over exposures centred on `times`: one length in days, or one for each."""
        return light_curve(times, exposure, lambda near, longest: self._run(transits_near, near, longest))

    def radial_velocity(self, times: ArrayLike) -> Floats:
        """The star's radial velocity in m/s, positive receding."""
        return reflex.radial_velocity(self._system, times, self._states)

    def astrometry(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """The star's (north, east) offset from the barycentre, in microarcseconds."""
        return reflex.astrometry(self._system, times, self._states)

    def state(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """Astrocentric (position, velocity) in au and au/day, each of shape (*times.shape, planets, 3)."""
        return reflex.state(self._system, times, self._states)

    def elements(self, times: ArrayLike) -> dict[str, Elements]:
        """Each planet's free and osculating elements, by name."""
        flat, shape = as_times(times)
        return self._run(elements_at, flat - self._system.reference_time, shape)

    def validity(self, start: float, stop: float) -> Validity:
        """How far the model can be trusted from `start` to `stop`, and why. It neither warns nor fails."""
        return assess(self._system, self._order, self._coupling, *as_window(start, stop))

    def ttv_terms(self, name: str, start: float, stop: float) -> TTVTerms:
        """Why a planet's TTV looks as it does from `start` to `stop`: its terms, largest first."""
        return self._run(decompose, self._system.planets.index(self._system[name]), *as_window(start, stop))

    def _states(self, times: Floats) -> Floats:
        return self._run(Motion.states, times - self._system.reference_time)

    def _run(self, task: Callable[..., Result], *arguments: Any) -> Result:
        """Do something with the motion; explain a lost orbit, and warn of an invalid model."""
        try:
            if self._motion is None:
                self._motion = Motion(self._system, self._order, self._coupling)
            result = task(self._motion, *arguments)
        except OrbitLost as lost:
            raise NoOrbitError(no_orbit_reason(self._system, lost)) from None
        if self._warn and self._motion.severity >= 1:
            self._warn = False
            _warn_of(invalid_reasons(self._motion))
        return result


def _warn_of(reasons: Sequence[str]) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("analyticlc."):
        frame, level = frame.f_back, level + 1
    advice = "Model(..., warn=False) turns this warning off."
    warnings.warn(
        f"The model is invalid here. {' '.join(reasons)} {advice}", ValidityWarning, stacklevel=level
    )


def _as_numbers(system: System, name: str, values: ArrayLike) -> Integers:
    planet, (flat, _) = system[name], as_floats("transit numbers", values)
    limit_transits(name, len(flat))
    if len(flat):
        check_range("transits", *(planet.t0 + planet.period * end for end in (flat.min(), flat.max())))
    numbers = flat.astype(np.int64)
    if (numbers != flat).any():
        raise ValueError(
            f"planet {name!r}: transit numbers must be whole, but one is {flat[numbers != flat][0]}"
        )
    return numbers
