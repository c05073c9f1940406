"""Step 3, first half: when each planet passes closest to the star on the sky, and its state at that time."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analyticlc.compiled import Complexes, Floats, Records, inline, kernel
from analyticlc.dynamics.chebyshev import Span
from analyticlc.dynamics.elements import mean_elements, planet_elements
from analyticlc.dynamics.expansion import Expansion
from analyticlc.dynamics.kepler import kepler_states, transit_offset
from analyticlc.dynamics.motion import Motion, OrbitLost
from analyticlc.dynamics.orbits import to_sky

Vector = tuple[float, float, float]
SETTLED_DAYS = 1.5e-8
_MAX_PASSES = 8


@inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def _blend(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@kernel
def to_mid_transit(states: Floats, mu: float) -> Floats:
    """Move states, shape (6, n), along their Keplerian orbits to the nearest mid-transit, in place.

    Returns the time that each was moved by. The angle to go is found first, and then the time, from Gauss's
    f and g functions. A face-on orbit has no conjunction, and stays where it is.
    """
    steps = np.empty(states.shape[1])
    for t in range(len(steps)):
        r, v = (states[0, t], states[1, t], states[2, t]), (states[3, t], states[4, t], states[5, t])
        h = _cross(r, v)
        h2, sky2, distance = _dot(h, h), h[0] * h[0] + h[1] * h[1], math.sqrt(_dot(r, r))
        if sky2 < 1e-9 * h2:
            steps[t] = 0.0
            continue
        momentum, node = math.sqrt(h2), 1 / math.sqrt(sky2)
        ahead = (h[1] * node, -h[0] * node, 0.0)  # the direction of motion at conjunction, on a circle
        front = _cross(ahead, _blend(1 / momentum, h, 0.0, h))  # the direction of conjunction
        e = _blend(1 / mu, _cross(v, h), -1 / distance, r)
        tangent = transit_offset(_dot(e, front), _dot(e, ahead), sky2 / h2)
        cosine = 1 / math.sqrt(1 + tangent * tangent)
        out = _blend(cosine, front, cosine * tangent, ahead)
        onward = _blend(cosine, ahead, -cosine * tangent, front)
        e_out, e_onward, inverse_axis = _dot(e, out), _dot(e, onward), 2 / distance - _dot(v, v) / mu
        reached, n = h2 / (mu * (1 + e_out)), math.sqrt(mu * inverse_axis) * inverse_axis
        g = -reached * _dot(r, onward) / momentum
        versine = reached * (distance - _dot(r, out)) * inverse_axis * mu / h2  # 1 - cos(delta E)
        sine = n * (g - _dot(r, v) * versine / (mu * inverse_axis)) / (distance * inverse_axis)
        excess = sine**3 * (1 / 6 + 0.075 * sine**2)  # delta E - sin(delta E)
        if versine > 2e-4:
            excess = math.atan2(sine, 1 - versine) - sine
        steps[t] = g + excess / n
        states[0, t], states[1, t], states[2, t] = _blend(reached, out, 0.0, out)
        states[3, t], states[4, t], states[5, t] = _blend(
            mu / momentum * (1 + e_out), onward, -mu / momentum * e_onward, out
        )
    return steps


@kernel
def _refine(
    elements: Floats,
    free: Complexes,
    span: Span,
    orbits: Records,
    frame: Records,
    forced: bool,
    planet: int,
    guesses: Floats,
) -> tuple[Floats, Floats, NDArray[np.bool_], int]:
    """Mid-transit times and states on the orbits that osculate at the guesses.

    Also which of them need another pass, and how many do, or -1 if any orbit does not exist.
    """
    orbit = orbits[planet]
    states = kepler_states(elements, orbit.axis, orbit.mu)
    for other in range(len(orbits) if forced else 0):
        if other != planet:  # the star's recoil, for which the other's mean orbit is close enough
            mean = mean_elements(free, span, orbits, other, guesses)
            recoil = kepler_states(mean, orbits[other].axis, orbits[other].mu)
            for row in range(3, 6):
                for t in range(len(guesses)):
                    states[row, t] += orbits[other].beta * recoil[row, t]
    to_sky(states, frame, guesses)
    times, unsettled, count = to_mid_transit(states, orbit.mu), np.empty(len(guesses), np.bool_), 0
    for t in range(len(guesses)):
        step = abs(times[t])
        if not step < math.inf:
            return times, states, unsettled, -1
        miss = step * (0.5 * orbit.tug * orbit.n * step + abs(orbit.oblateness) / orbit.n)
        unsettled[t] = miss > SETTLED_DAYS or orbit.n * step > 0.03
        times[t], count = guesses[t] + times[t], count + unsettled[t]
    return times, states, unsettled, count


def find_conjunctions(
    motion: Motion, guesses: Sequence[Floats], first: float, last: float, passes: int = _MAX_PASSES
) -> list[tuple[Floats, Floats]]:
    """For each planet, the mid-transit time nearest to each guess, and the states there: shape (6, n).

    Times count from the reference time, and the guesses lie from `first` to `last`. Before the first pass
    they are on the linear ephemerides.
    """
    room = 0.02 * (last - first)  # so that most second passes can use the same expansion
    first, last = first - room, last + room
    if motion.fits_one_span(first, last):
        expansion = motion.expand(first, last)
        return [_settle(motion, expansion, planet, times, passes) for planet, times in enumerate(guesses)]
    found = [(np.empty(len(times)), np.empty((6, len(times)))) for times in guesses]
    for expansion, parts in motion.pieces(guesses, first, last):
        for planet, part in enumerate(parts):
            found[planet][0][part], found[planet][1][:, part] = _settle(
                motion, expansion, planet, guesses[planet][part], passes
            )
    return found


def _settle(
    motion: Motion, expansion: Expansion, planet: int, guesses: Floats, passes: int
) -> tuple[Floats, Floats]:
    if len(guesses) == 0:
        return np.empty(0), np.empty((6, 0))
    elements = planet_elements(expansion, motion.orbits, planet, guesses, passes == _MAX_PASSES)
    times, states, unsettled, count = _refine(
        elements, expansion.free, expansion.span, motion.orbits, motion.frame, motion.forced, planet, guesses
    )
    if count < 0:
        raise OrbitLost(motion.orbits, planet)
    if count and passes > 1:
        again = times[unsettled]
        first, last = float(again.min()), float(again.max())
        if max(last - expansion.span.middle, expansion.span.middle - first) <= expansion.span.half:
            times[unsettled], states[:, unsettled] = _settle(motion, expansion, planet, again, passes - 1)
        else:
            groups = [again if other == planet else again[:0] for other in range(len(motion.orbits))]
            times[unsettled], states[:, unsettled] = find_conjunctions(
                motion, groups, first, last, passes - 1
            )[planet]
    return times, states
