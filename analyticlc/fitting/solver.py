"""The local optimiser: from a starting vector down to the nearest maximum of the posterior."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analyticlc.data.arrays import Floats
from analyticlc.fitting import robust
from analyticlc.fitting.parameters import Parameter
from analyticlc.fitting.problem import Problem
from analyticlc.fitting.terms import Residuals

Report = Callable[[Sequence[Residuals]], None]


class Solution(NamedTuple):
    """A `vector`, its `cost`, and whether the optimiser had `converged` there."""

    vector: Floats
    cost: float
    converged: bool


def descend(problem: Problem, start: Floats, report: Report, *, steps: int, tolerance: float) -> Solution:
    """Trust-region least squares, until a step gains less than `tolerance` or the `steps` are spent."""
    from scipy.optimize import least_squares

    scale = _strides(problem, start)[0]
    first = problem.residuals(start)

    def residuals(offset: Floats) -> Floats:
        vector = start + offset * scale
        try:
            series = problem.series(vector)
        except ValueError:
            return np.full_like(first, np.inf)  # the optimiser then takes a shorter step
        report(series)
        return problem.residuals(vector, series)

    lowest = np.where(problem.where("mass", "radius"), -start / scale, -np.inf)
    result = least_squares(
        residuals,
        np.zeros_like(start),
        lambda offset: jacobian(problem, problem.residuals, start + offset * scale) * scale,
        bounds=(lowest * (1 - 1e-9), np.inf),
        ftol=tolerance / max(first @ first, 1.0),
        xtol=1e-7,
        max_nfev=steps,
    )
    return Solution(start + result.x * scale, 2 * result.cost, result.status > 0)


def jacobian(problem: Problem, function: Callable[[Floats], Floats], vector: Floats) -> Floats:
    """Derivatives by finite differences, which step backwards at the edge of the model's range."""
    here = function(vector)
    columns = np.zeros((len(vector), len(here)))
    for i, size in enumerate(_strides(problem, vector)[1]):
        for step in (size, -size):
            moved = vector.copy()
            moved[i] += step
            try:
                columns[i] = (function(moved) - here) / (moved[i] - vector[i])
            except ValueError:
                continue
            break
    return columns.T


def inflated(problem: Problem, vector: Floats) -> Problem:
    """The problem with larger errors for each series that scatters more than its errors allow.

    Scatter within two standard errors of 1 is taken for chance. Errors are never made smaller.
    """
    factors = []
    for series in problem.series(vector):
        scatter = robust.scatter(series.residual / series.error)
        factors.append(scatter if scatter > 1 + 2.3 / np.sqrt(len(series.time)) else 1.0)
    return replace(problem, inflation=tuple(factors))


def _strides(problem: Problem, vector: Floats) -> tuple[Floats, Floats]:
    """For each parameter, a long step that the optimiser may try, and a short one for its derivative."""
    ends = [end for term in problem.terms for end in (term.time.min(), term.time.max())]
    long, short = np.transpose(
        [_stride(problem, p, x, ends) for p, x in zip(problem.parameters, vector, strict=True)]
    )
    return long, short


def _stride(problem: Problem, parameter: Parameter, value: float, ends: list[float]) -> tuple[float, float]:
    match parameter.field:
        case "mass" | "radius":
            return max(value, 0.5), 1e-3 * max(value, 0.5)
        case "t0" | "period":
            planet = problem.system[parameter.planet]
            orbits = max(abs(end - planet.t0) for end in ends) / planet.period
            shift = planet.period / (max(orbits, 1.0) if parameter.field == "period" else 1.0)
            return 0.02 * shift, 3e-6 * shift
        case "inclination":
            return 0.5, 1e-4
        case "node":
            return 5.0, 1e-2
        case "star_radius":
            return 0.1 * value, 1e-4 * value
        case "u1" | "u2":
            return 0.2, 1e-3
    return 0.03, 3e-5
