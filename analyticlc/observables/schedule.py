"""Which transits a request needs: those in a window, those with given numbers, or those near given times."""

import math
from collections.abc import Sequence

import numpy as np

from analyticlc.compiled import Floats, Integers, kernel
from analyticlc.dynamics.motion import Motion
from analyticlc.observables.conjunctions import find_conjunctions
from analyticlc.observables.flux import first_after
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
    system, firsts, guesses, earliest, latest = motion.system, [], [], math.inf, -math.inf
    for planet in system.planets:
        first = math.ceil((start - planet.t0) / planet.period - 0.5)
        last = max(math.floor((stop - planet.t0) / planet.period + 0.5), first)
        limit_transits(planet.name, last - first)
        epoch = planet.t0 - system.reference_time
        firsts.append(first)
        guesses.append(_linear_times(first, last, epoch, planet.period))
        earliest, latest = (
            min(earliest, epoch + first * planet.period),
            max(latest, epoch + last * planet.period),
        )
    transits = {}
    found = find_conjunctions(motion, guesses, earliest, latest)
    for planet, first, (times, states) in zip(system.planets, firsts, found, strict=True):
        number, time, states = _to_window(first, times, states, system.reference_time, start, stop)
        transits[planet.name] = Transits(system.star, planet, number, time, states)
    return transits


def transits_near(motion: Motion, times: Floats, exposure: float) -> list[Transits]:
    """Each planet's transits that may touch exposures, up to some length, at sorted times."""
    numbers = []
    for planet in motion.system.planets:
        reach = 0.75 * planet.period + exposure / 2
        numbers.append(_numbers_near(times, planet.t0, planet.period, reach, MAX_TRANSITS + 1))
        limit_transits(planet.name, len(numbers[-1]))
    return list(numbered_transits(motion, numbers).values())


def numbered_transits(motion: Motion, numbers: Sequence[Integers]) -> dict[str, Transits]:
    """For each planet, the conjunctions with given numbers."""
    star, planets, origin = motion.system.star, motion.system.planets, motion.system.reference_time
    guesses = [(p.t0 - origin) + p.period * n for p, n in zip(planets, numbers, strict=True)]
    every = np.concatenate(guesses)
    first, last = (float(every.min()), float(every.max())) if len(every) else (0.0, 0.0)
    found = zip(planets, numbers, find_conjunctions(motion, guesses, first, last), strict=True)
    return {p.name: Transits(star, p, number, time + origin, states) for p, number, (time, states) in found}


@kernel
def _numbers_near(times: Floats, t0: float, period: float, reach: float, limit: int) -> Integers:
    """The transit numbers whose linear time is within `reach` of any of the sorted times; at most `limit`."""
    most = min((times[-1] - times[0] + 2 * reach) / period + 2, len(times) * (2 * reach / period + 2), limit)
    numbers, count = np.empty(int(most), np.int64), 0
    number = math.ceil((times[0] - reach - t0) / period)
    while count < len(numbers):
        t = first_after(times, t0 + number * period - reach)
        if t == len(times):
            break
        numbers[count] = number = max(number, math.ceil((times[t] - reach - t0) / period))
        count, number = count + 1, number + 1
    return numbers[:count]


@kernel
def _linear_times(first: int, last: int, epoch: float, period: float) -> Floats:
    times = np.empty(last + 1 - first)
    for index in range(len(times)):
        times[index] = epoch + period * (first + index)
    return times


@kernel
def _to_window(
    first: int, times: Floats, states: Floats, origin: float, start: float, stop: float
) -> tuple[Integers, Floats, Floats]:
    """The numbers, times and states of the transits that are in a window, give or take rounding."""
    for index in range(len(times)):
        times[index] += origin
    slack = 1e-9 + 1e-15 * max(abs(start), abs(stop))
    begin = first_after(times, start - slack)
    numbers = np.empty(max(first_after(times, stop + slack) - begin, 0), np.int64)
    for index in range(len(numbers)):
        numbers[index] = first + begin + index
    return numbers, times[begin : begin + len(numbers)], states[:, begin : begin + len(numbers)]
