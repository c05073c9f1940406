"""Which transits a request needs: those in a window, those with given numbers, or those near given times."""

import math
from collections.abc import Sequence

import numpy as np

from analyticlc.compiled import Floats, Integers
from analyticlc.dynamics.motion import Motion
from analyticlc.observables.conjunctions import find_conjunctions
from analyticlc.observables.flux import numbers_near
from analyticlc.observables.transits import Transits

MAX_TRANSITS = 2_000_000  # of one planet in one call


def limit_transits(name: str, count: int) -> None:
    """Refuse a request for too many transits."""
    if count > MAX_TRANSITS:
        raise ValueError(
            f"planet {name!r}: that takes more than {MAX_TRANSITS:,} transits, the limit for one call"
        )


def transits_between(motion: Motion, start: float, stop: float) -> dict[str, Transits]:
    """Every conjunction with its mid-time from `start` to `stop`."""
    numbers = []
    for planet in motion.system.planets:
        first = math.ceil((start - planet.t0) / planet.period - 0.5)
        last = math.floor((stop - planet.t0) / planet.period + 0.5)
        limit_transits(planet.name, last - first)
        numbers.append(np.arange(first, last + 1))
    return numbered_transits(motion, numbers, (start, stop))


def transits_near(motion: Motion, times: Floats, exposure: float) -> list[Transits]:
    """Each planet's transits that may touch exposures, up to some length, at sorted times."""
    numbers = []
    for planet in motion.system.planets:
        reach = 0.75 * planet.period + exposure / 2
        numbers.append(numbers_near(times, planet.t0, planet.period, reach, MAX_TRANSITS + 1))
        limit_transits(planet.name, len(numbers[-1]))
    return list(numbered_transits(motion, numbers).values())


def numbered_transits(
    motion: Motion, numbers: Sequence[Integers], window: tuple[float, float] | None = None
) -> dict[str, Transits]:
    """The conjunctions with given numbers. With a window they are in order, and those outside it go."""
    star, planets, origin = motion.system.star, motion.system.planets, motion.system.reference_time
    guesses = [(p.t0 - origin) + p.period * n for p, n in zip(planets, numbers, strict=True)]
    if window:
        ends = [times.item(end) for times in guesses if len(times) for end in (0, -1)] or [0.0]
        first, last = min(ends), max(ends)
    else:
        every = np.concatenate(guesses)
        first, last = (float(every.min()), float(every.max())) if len(every) else (0.0, 0.0)
    transits = {}
    for planet, number, (time, states) in zip(
        planets, numbers, find_conjunctions(motion, guesses, first, last), strict=True
    ):
        time += origin
        keep = _within(time, *window) if window else slice(None)
        transits[planet.name] = Transits(star, planet, number[keep], time[keep], states[:, keep])
    return transits


def _within(times: Floats, start: float, stop: float) -> slice:
    """The run of ordered times that is in a window. One that rounding puts just outside still counts."""
    slack = 1e-9 + 1e-15 * max(abs(start), abs(stop))
    first, last = 0, len(times)
    while first < last and times.item(first) < start - slack:
        first += 1
    while first < last and times.item(last - 1) > stop + slack:
        last -= 1
    return slice(first, last)
