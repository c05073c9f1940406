"""How far a model can be trusted: outright failures first, then an estimate of the TTV's error.

The estimate has four parts, each an rms for each planet: what a lower coupling leaves out, what two more
orders of the series would change, the resonances of higher orders still, and third order in the masses.
docs/accuracy.md shows how it compares with N-body.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analyticlc.compiled import Floats, Integers
from analyticlc.constants import DAY
from analyticlc.dynamics.exact import missing_resonances
from analyticlc.dynamics.hazards import ECCENTRIC, HILL, INCLINED, LARGEST_SWING, RESONANT
from analyticlc.dynamics.motion import Motion, OrbitLost
from analyticlc.dynamics.series import MAX_ORDER
from analyticlc.errors import NoOrbitError
from analyticlc.observables.schedule import numbered_transits
from analyticlc.observables.transits import less_line
from analyticlc.reasons import (
    harmonic_of,
    harmonic_reason,
    hazard_reason,
    invalid_reasons,
    near_resonance,
    no_orbit_reason,
    severities,
)
from analyticlc.system import System

OK_ERROR = 0.035  # of a planet's rms TTV
_LEAST_TTV = 0.5 / DAY  # a smaller TTV is held to the same absolute error as this one
_FEWEST_TRANSITS, _MOST_TRANSITS = 8, 1500


@dataclass(frozen=True)
class Validity:
    """Whether a model can be trusted over a window of time.

    Attributes:
        level: "ok" if the transit times should be right to a few percent of the TTV; "degraded" if they may be
            worse; "invalid" if the theory does not apply.
        reasons: sentences that say why, the most important first; none if the level is "ok".
    """

    level: str
    reasons: tuple[str, ...]


class _Doubt(NamedTuple):
    """One part of the error, in days for each planet, and the start of the sentence that explains it."""

    error: Floats
    cause: str


def _sample(system: System, start: float, stop: float) -> list[Integers]:
    """Each planet's transit numbers in the window: enough to show a TTV, and a scattered few if there are many."""
    numbers = []
    for planet in system.planets:
        first, last = (
            math.ceil((start - planet.t0) / planet.period),
            math.floor((stop - planet.t0) / planet.period),
        )
        count, lacking = last + 1 - first, max(_FEWEST_TRANSITS - (last + 1 - first), 0)
        if count > _MOST_TRANSITS:
            numbers.append(np.unique(np.random.default_rng(0).integers(first, last + 1, _MOST_TRANSITS)))
        else:
            numbers.append(np.arange(first - lacking // 2, last + 1 + (lacking + 1) // 2))
    return numbers


def _ttvs(motion: Motion, numbers: list[Integers]) -> list[Floats]:
    return [transits.ttv for transits in numbered_transits(motion, numbers).values()]


def _rms_difference(first: list[Floats], second: list[Floats]) -> Floats:
    return np.array([np.std(a - b) for a, b in zip(first, second, strict=True)])


def _worst_pair(table: Floats, hazards: list[int], planet: int) -> tuple[int, int, int]:
    """The pair, among a planet's, and the hazard, among some, with the highest severity."""
    pairs = [(min(planet, other), max(planet, other)) for other in range(len(table)) if other != planet]
    return max(((*pair, hazard) for pair in pairs for hazard in hazards), key=lambda at: table[at])


def _high_resonances(motion: Motion, order: int, numbers: list[Integers]) -> list[_Doubt]:
    """The TTV that resonances above an order would add, taken as waves of either phase."""
    planets, doubts = motion.system.planets, []
    for pair in motion.pairs:
        inner, outer = pair["planets"]
        for found in missing_resonances(motion.orbits, pair, order):
            error, nu = np.zeros(len(planets)), max(abs(found.frequency), 1e-6)
            for index, acceleration in zip((inner, outer), found.accelerations, strict=True):
                size = acceleration / nu**2 * planets[index].period / math.tau
                if size > 1e-3 * _LEAST_TTV:
                    phase = nu * planets[index].period * numbers[index]
                    error[index] = size * math.hypot(
                        *(less_line(numbers[index], f(phase)).std() for f in (np.cos, np.sin))
                    )
            if error.any():
                cause = near_resonance(planets[inner], planets[outer], found.j, found.j - found.order)
                doubts.append(_Doubt(error, f"{cause}, which is of too high an order for the series"))
    return doubts


def _third_order(full: Motion, table: Floats, second_order: Floats, scale: Floats) -> _Doubt:
    """Each order in the masses is smaller than the last by about the swing of the resonant angles."""
    planet = int(np.argmax(second_order / scale))
    ratios = np.maximum(table[..., RESONANT] * LARGEST_SWING, 0.15 * table[..., HILL] ** 3)
    ratio = np.maximum(ratios.max(axis=0), ratios.max(axis=1))
    ratio = np.maximum(ratio, ratio.max() / 2)
    inner, outer, _ = _worst_pair(table, [RESONANT], planet)
    hazard = RESONANT if table[inner, outer, RESONANT] * LARGEST_SWING >= ratios[inner, outer] else HILL
    cause, (swing, label) = hazard_reason(full.system, inner, outer, hazard), full.swing
    if swing > ratio[planet]:
        cause = harmonic_reason(full.system, harmonic_of(label))
    return _Doubt(
        second_order * np.maximum(ratio, swing), f"{cause}, so the masses matter beyond second order"
    )


def _doubts(
    motion: Motion, order: int, own: list[Floats], numbers: list[Integers]
) -> tuple[list[_Doubt], Floats]:
    """The parts of the error, and the size of TTV that each planet's error is measured against."""
    system, coupling, table = motion.system, motion.coupling, severities(motion.orbits)
    full = motion if coupling == "full" else Motion(system, order, "full", watch=True)
    best = own if coupling == "full" else _ttvs(full, numbers)
    scale = np.array([ttv.std() for ttv in best])
    scale = np.maximum(scale, max(scale.max() / 10, _LEAST_TTV))

    other = min(order + 2, MAX_ORDER) if order < MAX_ORDER else order - 1
    truncation = _rms_difference(best, _ttvs(Motion(system, other, "full"), numbers))
    cause = hazard_reason(
        system, *_worst_pair(table, [ECCENTRIC, INCLINED], int(np.argmax(truncation / scale)))
    )
    if table[..., [ECCENTRIC, INCLINED]].max() < 0.25 or order < 2:
        cause = "Terms of a higher order in eccentricity and inclination matter here"
    second_order = _rms_difference(
        best, own if coupling == "pairwise" else _ttvs(Motion(system, order, "pairwise"), numbers)
    )
    doubts = [
        _Doubt(
            _rms_difference(own, best), f'The "{coupling}" coupling leaves out effects that "full" includes'
        ),
        _Doubt(truncation, cause + (f", and order {order} is not enough" if order < MAX_ORDER else "")),
        _third_order(full, table, second_order, scale),
        *_high_resonances(full, max(order, other), numbers),
    ]
    return doubts, scale


def _explain(system: System, doubts: list[_Doubt], scale: Floats) -> Validity:
    shares = np.array([doubt.error / scale for doubt in doubts])
    if np.sqrt((shares**2).sum(axis=0)).max() <= OK_ERROR:
        return Validity("ok", ())
    reasons = []
    for index in np.argsort(-shares.max(axis=1))[:3]:
        share, name = shares[index].max(), system.planets[int(shares[index].argmax())].name
        if not reasons or share > OK_ERROR:
            size = f"about {100 * share:.0f}% wrong" if share < 1 else "wholly wrong"
            reasons.append(f"{doubts[index].cause}: the TTV of {name} may be {size}.")
    return Validity("degraded", tuple(reasons))


def assess(system: System, order: int, coupling: str, start: float, stop: float) -> Validity:
    """The validity of a model from `start` to `stop`."""
    numbers = _sample(system, start, stop)
    try:
        motion = Motion(system, order, coupling, watch=True)
        motion.states(np.array([start, stop]) - system.reference_time)
        reasons = invalid_reasons(motion)
        own = [] if reasons else _ttvs(motion, numbers)
    except OrbitLost as lost:
        reasons = [no_orbit_reason(system, lost)]
    except NoOrbitError as error:
        reasons = [f"{error}."]
    if reasons:
        return Validity("invalid", tuple(reasons))
    if not severities(motion.orbits).any():
        return Validity("ok", ())
    try:
        return _explain(system, *_doubts(motion, order, own, numbers))
    except (OrbitLost, NoOrbitError):
        return Validity(
            "degraded", ("With more terms the series gives no orbit, so the TTVs may be wholly wrong.",)
        )
