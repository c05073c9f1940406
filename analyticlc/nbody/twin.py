"""The N-body twin of a model."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from analyticlc.checks import refuse
from analyticlc.compiled import Floats
from analyticlc.conversions.keplerian import are_bound, mu_of
from analyticlc.errors import NoOrbitError
from analyticlc.model import Model
from analyticlc.nbody.conjunctions import conjunctions
from analyticlc.nbody.difference import Difference, difference
from analyticlc.nbody.ephemeris import match, model_states, probe_times
from analyticlc.nbody.trajectory import Trajectory, check_bound, check_length, new_simulation
from analyticlc.observables import reflex
from analyticlc.observables.light_curve import light_curve
from analyticlc.observables.transits import Transits
from analyticlc.times import as_window

if TYPE_CHECKING:
    import rebound

_SLACK = 0.03  # a leftover line of this share of the scatter adds under 0.2% to the rms difference


class NBody:
    """A model's system, integrated directly with REBOUND's IAS15 from `start` to `stop`.

    The integration starts from the best state that the theory has for the system, whatever the model's order
    and coupling. Each planet's osculating period and phase are then tuned until both sides have the same mean
    ephemeris in the window. The methods are those of `Model`, and take times outside the window too.

    Raises:
        NoOrbitError: if the model has no orbit, or the integration has a close encounter or an escape.
        ValueError: past 20,000 orbits of the innermost planet.
    """

    def __init__(self, model: Model, start: float, stop: float) -> None:
        if not isinstance(model, Model):
            refuse("N-body", "model", model, "it must be a Model")
        self._window = start, stop = as_window(start, stop)
        if stop - start < 1e-3:
            refuse("N-body", "stop", stop, f"it must be at least 0.001 days after start, {start}")
        self._system = system = model.system
        check_length(system, stop - start)
        self._model = Model(system, model.order, model.coupling, warn=False)
        self._guide = guide = _guide(self._model, start, stop)
        # Room for the transits that reach into the window, or that cross its edge in the integration.
        self._margin = min(system.planets[-1].period / 2, 5 * system.planets[0].period + (stop - start) / 20)
        guesses = guide.transits(start - self._margin, stop + self._margin)
        probes = probe_times(guesses.values(), start, stop)
        waypoints = np.concatenate([*probes, *(each.time for each in guesses.values())])
        first = Trajectory(system, start, _best_states(self._model, start), waypoints)
        self._trajectory, self._matched = match(guide, first, probes, _SLACK)
        self._conjunctions = self._find(start, stop)

    def __repr__(self) -> str:
        return "<NBody twin of {}, from {} to {}>".format(self._model, *self._window)

    @property
    def simulation(self) -> "rebound.Simulation":
        """A new simulation at `start`, yours to change: au, days and solar masses, with z at the observer."""
        return new_simulation(self._system, self._trajectory.initial, self._window[0])

    def transits(self) -> dict[str, Transits]:
        """Every conjunction in the window, by planet name, numbered as the model's are."""
        (start, stop), found = self._window, {}
        for planet, each in zip(self._system.planets, self._conjunctions, strict=True):
            keep = (each.time > start - 1e-7) & (each.time < stop + 1e-7)
            columns = each.number[keep], each.time[keep], each._states[:, keep]
            found[planet.name] = Transits(self._system.star, planet, *columns)
        return found

    def flux(self, times: ArrayLike, exposure: ArrayLike = 0.0) -> Floats:
        """Relative flux, averaged over exposures (days) that are centred on `times`."""
        return light_curve(times, exposure, self._transits_near)

    def radial_velocity(self, times: ArrayLike) -> Floats:
        """The star's radial velocity in m/s, positive receding."""
        return reflex.radial_velocity(self._system, times, self._trajectory.states)

    def astrometry(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """The star's (north, east) offset from the barycentre, in microarcseconds."""
        return reflex.astrometry(self._system, times, self._trajectory.states)

    def state(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """Astrocentric (position, velocity) in au and au/day, each of shape (*times.shape, planets, 3)."""
        return reflex.state(self._system, times, self._trajectory.states)

    def difference(self) -> Difference:
        """How far the model is from this integration in the window, in every observable."""
        return difference(self._model, self, self._window, self._matched)

    def _transits_near(self, times: Floats, exposure: float) -> list[Transits]:
        first, last = times[0] - exposure / 2, times[-1] + exposure / 2
        if self._window[0] - self._margin / 4 <= first and last <= self._window[1] + self._margin / 4:
            return self._conjunctions
        check_length(self._system, last - first)
        return self._find(first, last)

    def _find(self, first: float, last: float) -> list[Transits]:
        """The conjunctions between two times and a little beyond, however far they lag the guide's."""
        margin = self._margin
        for _ in range(4):
            guesses = self._guide.transits(first - margin, last + margin)
            found = conjunctions(self._trajectory, guesses)
            lags = [
                np.abs(a.time - b.time).max(initial=0) for a, b in zip(found, guesses.values(), strict=True)
            ]
            if max(lags) <= margin - self._margin / 2:
                break
            margin = 2 * max(lags) + self._margin
        return found


def _guide(model: Model, start: float, stop: float) -> Model:
    """The model whose ephemeris is shared: this one, or its secular part if its TTVs have run wild."""
    transits = model.transits(start, stop)
    for planet in model.system.planets:
        own = transits[planet.name]
        if np.any(np.abs(own.time - planet.t0 - own.number * planet.period) > planet.period / 8):
            return Model(model.system, 0, "secular", warn=False)
    return model


def _best_states(model: Model, time: float) -> Floats:
    """The states of the fullest theory that has bound orbits, so that every coupling meets one truth."""
    try:
        states = model_states(Model(model.system, max(model.order, 4), "full", warn=False), time)
    except NoOrbitError:
        states = None
    if states is None or not are_bound(states, mu_of(model.system)):
        states = model_states(model, time)
    check_bound(states, mu_of(model.system))
    return states
