"""The mean ephemerides and free elements with which the model follows an integration."""

from dataclasses import replace

import numpy as np

from analyticlc.compiled import Floats
from analyticlc.conversions.keplerian import are_bound, mu_of, to_orbits
from analyticlc.errors import NoOrbitError
from analyticlc.model import Model
from analyticlc.nbody.ephemeris import delayed, lag_lines, model_states
from analyticlc.nbody.trajectory import Trajectory
from analyticlc.observables.conjunctions import to_mid_transit
from analyticlc.system import System

_ANGLES = ("eccentricity", "omega", "inclination", "node")
_TOLERANCE = 1e-8  # of each orbit's size and speed, and radians of lag
_NO_SOLUTION = (
    "no mean orbits give these osculating elements; the planets may be locked in a resonance, "
    "or be too close or too eccentric for the series"
)


def invert(trajectory: Trajectory, probes: list[Floats], reference_time: float) -> System:
    """The system whose model has the integration's ephemeris, and its first eccentricities and planes."""
    epoch = trajectory.epoch
    system = replace(trajectory.system, reference_time=epoch)
    fixed = Model(unperturbed(system, trajectory.initial, epoch), 0, "none", warn=False)
    mean_states = delayed(system, trajectory.initial, lag_lines(fixed, trajectory, probes)[0])
    system = _solve(unperturbed(system, mean_states, epoch), trajectory, probes)
    if reference_time == epoch:
        return system
    elements = Model(system, warn=False).elements(reference_time)
    planets = [
        replace(p, **{key: getattr(elements[p.name].free, key) for key in _ANGLES}) for p in system.planets
    ]
    # t0 belongs to the orbit at the reference time, which has precessed, so it is found anew from the phase.
    moved = replace(system, planets=tuple(planets), reference_time=reference_time)
    states = model_states(Model(moved, 0, "none", warn=False), epoch)
    lags = lag_lines(Model(moved, warn=False), trajectory, probes)[0] * [[1], [0]]
    return _solve(unperturbed(moved, delayed(moved, states, lags), epoch), trajectory, probes)


def unperturbed(system: System, states: Floats, time: float) -> System:
    """The system's bodies on the fixed orbits that have these states at a time."""
    mu = mu_of(system)
    if not are_bound(states, mu):
        raise NoOrbitError(_NO_SOLUTION)
    orbits, planets = to_orbits(states, mu), []
    for index, planet in enumerate(system.planets):
        elements = {key: getattr(orbits, key)[index] for key in ("period", *_ANGLES)}
        wait = to_mid_transit(states[index].reshape(6, 1).copy(), mu[index])[0]
        planets.append(replace(planet, t0=time + wait, **elements))
    return replace(system, planets=tuple(planets))


def _solve(guess: System, trajectory: Trajectory, probes: list[Floats]) -> System:
    """Improve a guess until its model has no lag, and the integration's first states but for a delay.

    The unknowns are those delays, and the states that the planets would have at the epoch with no
    forces between them, which are regular at any eccentricity and inclination.
    """
    from scipy.optimize import root

    epoch, count = trajectory.epoch, len(guess.planets)
    free = model_states(Model(guess, 0, "none", warn=False), epoch)
    size = np.repeat(np.linalg.norm(free.reshape(-1, 3), axis=1), 3).reshape(count, 6)
    radian = np.array([[planet.period / (2 * np.pi) for planet in guess.planets], np.ones(count)])
    drift = radian[0] / np.array([[1.0], [max(np.ptp(times) for times in probes)]])  # lags of a radian

    def system(steps: Floats) -> System:
        return unperturbed(guess, free + steps[: 6 * count].reshape(count, 6) * size, epoch)

    def miss(unknowns: Floats) -> Floats:
        steps = unknowns - 1  # the solver's finite differences are in proportion to the unknowns
        try:
            model = Model(system(steps), warn=False)
            target = delayed(guess, trajectory.initial, steps[6 * count :].reshape(2, count) * radian)
            lags = lag_lines(model, trajectory, probes)[0] / drift
            return np.append((model_states(model, epoch) - target) / size, lags)
        except ValueError:
            return np.full(len(unknowns), 1e3)

    options = {"xtol": 1e-13, "factor": 1e-2, "maxfev": 20 * count + 50, "diag": np.ones(8 * count)}
    solution = root(miss, np.ones(8 * count), options=options)
    if not np.abs(solution.fun).max() < _TOLERANCE:
        raise NoOrbitError(_NO_SOLUTION)
    return system(solution.x - 1)
