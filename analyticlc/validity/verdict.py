"""How far a model can be trusted: outright failures first, then the error of its transit times.

That error is measured by a quick integration. Where it is too large, or the window too long to integrate,
`doubts.py` estimates its parts, which gives the reasons.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from analyticlc.compiled import Floats, Integers
from analyticlc.dynamics.motion import Motion, OrbitLost
from analyticlc.errors import NoOrbitError
from analyticlc.observables.schedule import numbered_transits
from analyticlc.system import System
from analyticlc.validity.doubts import LEAST_TTV, Doubt, estimate, rms_difference, ttvs
from analyticlc.validity.reasons import (
    invalid_reasons,
    no_orbit_reason,
)
from analyticlc.validity.spot_check import MAX_ORBITS, timing_errors

OK_ERROR = 0.04  # of a planet's rms TTV
_UNEXPLAINED = "The theory lacks some effect here, such as a weak resonance among three planets"
_FEWEST_TRANSITS, _MOST_TRANSITS = 8, 1500


@dataclass(frozen=True)
class Validity:
    """Whether a model can be trusted over a window of time.

    Attributes:
        level: "ok" if the transit times are right to a few percent of the TTV; "degraded" if they may be
            worse; "invalid" if the theory does not apply.
        reasons: sentences that say why, the most important first; none if the level is "ok".
    """

    level: str
    reasons: tuple[str, ...]


def _widened(system: System, start: float, stop: float) -> tuple[float, float]:
    """A window that is long enough to show a TTV."""
    inner, outer = system.planets[0].period, system.planets[-1].period
    wanted = max(min(_FEWEST_TRANSITS * outer, 1500.0), _FEWEST_TRANSITS * inner)
    more = max(wanted - (stop - start), 0) / 2
    return start - more, stop + more


def _numbers(system: System, start: float, stop: float) -> list[Integers]:
    """Each planet's transit numbers in a window, or a scattered few if there are many."""
    numbers = []
    for planet in system.planets:
        first, last = (
            math.ceil((start - planet.t0) / planet.period),
            math.floor((stop - planet.t0) / planet.period),
        )
        if last - first > _MOST_TRANSITS:
            numbers.append(np.unique(np.random.default_rng(0).integers(first, last + 1, _MOST_TRANSITS)))
        else:
            numbers.append(np.arange(first, last + 1))
    return numbers


def _measure(full: Motion, numbers: list[Integers], scale: Floats) -> tuple[Floats, bool]:
    """Each planet's error against an integration, and whether that covered the whole window."""
    system = full.system
    if system.star.j2:  # the bulge changes little in the error, and the quick integrator has none
        full = Motion(replace(system, star=replace(system.star, j2=0.0)), full.series.order, "full")
    times = [each.time - system.reference_time for each in numbered_transits(full, numbers).values()]
    end = times[0][0] + MAX_ORBITS * system.planets[0].period
    covered = [each[(each <= end) & (each >= times[0][0] - system.planets[0].period)] for each in times]
    return timing_errors(full, covered, OK_ERROR * scale), times[0][-1] <= end


def _sentence(system: System, doubt: Doubt, scale: Floats) -> str:
    shares = doubt.error / scale
    size = f"about {100 * shares.max():.0f}% wrong" if shares.max() < 1 else "wholly wrong"
    return f"{doubt.cause}: the TTV of {system.planets[int(shares.argmax())].name} may be {size}."


def _judge(motion: Motion, numbers: list[Integers]) -> Validity:
    """ "ok" or "degraded", for a motion that shows no outright failure."""
    system, order, coupling = motion.system, motion.series.order, motion.coupling
    full = motion if coupling == "full" and order >= 4 else Motion(system, max(order, 4), "full")
    best = ttvs(full, numbers)
    scale = np.array([ttv.std() if len(ttv) else 0.0 for ttv in best])
    scale = np.maximum(scale, max(scale.max() / 10, LEAST_TTV))

    own = best if motion is full else ttvs(motion, numbers)
    lacks = [f'the "{coupling}" coupling'] * (coupling != "full") + [f"order {order}"] * (
        order < 4 and motion.forced
    )
    left_out = Doubt(
        rms_difference(own, best), f"Effects that matter here are left out by {' and '.join(lacks)}"
    )
    error, complete = _measure(full, numbers, scale)
    if complete and np.all(np.hypot(error, left_out.error) <= OK_ERROR * scale):
        return Validity("ok", ())

    doubts = [left_out]
    if not complete or np.any(error > left_out.error):
        parts = sorted(estimate(full, best, numbers, scale), key=lambda doubt: -(doubt.error / scale).max())
        estimated = np.sqrt(sum(part.error**2 for part in parts))
        error = error if complete else np.maximum(error, estimated)
        if np.all(np.hypot(error, left_out.error) <= OK_ERROR * scale):
            return Validity("ok", ())
        explained = (estimated / scale).max() > (error / scale).max() / 5
        doubts.append(Doubt(error, parts[0].cause if explained else _UNEXPLAINED))
        doubts += [part._replace(error=np.minimum(part.error, error)) for part in parts[1:3]]
    doubts.sort(key=lambda doubt: -(doubt.error / scale).max())
    doubts[1:] = [doubt for doubt in doubts[1:] if np.any(doubt.error > OK_ERROR * scale)]
    return Validity("degraded", tuple(_sentence(system, doubt, scale) for doubt in doubts))


def assess(system: System, order: int, coupling: str, start: float, stop: float) -> Validity:
    """The validity of a model from `start` to `stop`."""
    try:
        motion = Motion(system, order, coupling)
        motion.states(np.array([start, stop]) - system.reference_time)
        reasons = invalid_reasons(motion)
        if not reasons:
            numbered_transits(motion, _numbers(system, start, stop))
    except OrbitLost as lost:
        reasons = [no_orbit_reason(system, lost)]
    except NoOrbitError as error:
        reasons = [f"{error}."]
    if reasons:
        return Validity("invalid", tuple(reasons))
    if (
        not any(planet.mass for planet in system.planets) or len(system.planets) == 1
    ):  # no planet pulls on another
        return Validity("ok", ())
    try:
        return _judge(motion, _numbers(system, *_widened(system, start, stop)))
    except (OrbitLost, NoOrbitError):
        return Validity(
            "degraded", ("With more terms the series gives no orbit, so the TTVs may be wholly wrong.",)
        )
