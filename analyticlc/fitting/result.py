"""What a fit found: the model, its uncertainties, and what a careful user should know about them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from analyticlc.checks import refuse
from analyticlc.data.arrays import Floats
from analyticlc.fitting import robust
from analyticlc.fitting.comparison import Comparison
from analyticlc.fitting.probability import LogProbability
from analyticlc.fitting.problem import Problem
from analyticlc.fitting.solver import Solution, data_jacobian, jacobian
from analyticlc.fitting.terms import Residuals
from analyticlc.model import Model

if TYPE_CHECKING:
    import pandas

OUTLIER = 5.0  # errors
BALL = 0.03  # the spread of a sampler's first walkers, in standard deviations


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `fit`. Print it for a table.

    Attributes:
        model: the most probable one.
        chi2: of all `points` about it, with the errors as given and the outliers included.
        points: how many measurements were fitted.
        values: of the varied parameters, by names such as "b.mass", in the units of `Planet`.
        errors: one standard deviation of each, from the curvature of the posterior at its peak.
        covariance: of the parameters, in the order of `values`.
        unconstrained: the parameters that the data hardly constrain.
        notes: sentences on outliers, inflated errors, unconstrained values and the model's validity.
        log_probability: the posterior that was maximised, inflated errors included, for a sampler.
    """

    model: Model
    chi2: float
    points: int
    values: dict[str, float]
    errors: dict[str, float]
    covariance: Floats = field(repr=False)
    unconstrained: tuple[str, ...]
    notes: tuple[str, ...]
    log_probability: LogProbability = field(repr=False)

    def draw(self, count: int, seed: int | None = None) -> Floats:
        """Vectors of finite probability in a small ball about the best fit: a sampler's first walkers.

        They are not samples of the posterior, which is wider and often curved.
        """
        if not isinstance(count, int | np.integer) or not 1 <= count <= 100_000:
            refuse("draw", "count", count, "it must be a whole number from 1 to 100,000")
        best, errors = (np.array(list(column.values())) for column in (self.values, self.errors))
        root = errors[:, None] * np.linalg.cholesky(
            self.covariance / np.outer(errors, errors) + 1e-10 * np.eye(len(best))
        )
        masses = [name.endswith(".mass") for name in self.values]
        random, walkers, size = np.random.default_rng(seed), [], BALL
        for _ in range(100 * count):
            vector = best + size * root @ random.standard_normal(len(best))
            vector[masses] = np.abs(vector[masses])
            if math.isfinite(self.log_probability(vector)):
                walkers.append(vector)
            else:
                size *= 0.98
            if len(walkers) == count:
                return np.array(walkers)
        raise ValueError(
            "hardly any vector near the best fit has a model: it lies at the edge of the model's range"
        )

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas table of each parameter's value and error, and whether it is constrained."""
        import pandas

        constrained = {name: name not in self.unconstrained for name in self.values}
        table = pandas.DataFrame({"value": self.values, "error": self.errors, "constrained": constrained})
        return table.rename_axis("parameter")

    def __str__(self) -> str:
        width = max(map(len, self.values))
        lines = [f"chi-squared {self.chi2:.1f} for {self.points} points and {len(self.values)} parameters"]
        for name, value in self.values.items():
            digits = max(0, 1 - math.floor(math.log10(self.errors[name])))
            remark = "  (not constrained)" if name in self.unconstrained else ""
            lines.append(f"{name:{width}} {value:16.{digits}f} +/- {self.errors[name]:.{digits}f}{remark}")
        return "\n".join([*lines, *self.notes])


def summarise(problem: Problem, solution: Solution, notes: Sequence[str]) -> Fit:
    """The `Fit` for a solution, with the given notes first."""
    vector, series = solution.vector, problem.series(solution.vector)
    names = [parameter.name for parameter in problem.parameters]
    covariance = _covariance(problem, vector)
    errors = np.sqrt(np.diag(covariance))
    vague = (errors > 0.4 * problem.prior.width) | (problem.where("mass", "radius") & (errors > vector))
    unconstrained = tuple(name for name, is_vague in zip(names, vague, strict=True) if is_vague)
    notes = [*notes, *_data_notes(problem, series)]
    if unconstrained:
        notes.append(
            f"The data hardly constrain {', '.join(unconstrained)}: take them for limits, not measurements."
        )
    if not solution.converged:
        notes.append("The fit had not quite converged. Fit again from its model to go on.")
    model = problem.model(vector, warn=True)
    comparison = Comparison(tuple(series))
    return Fit(
        model=model,
        chi2=comparison.chi2,
        points=comparison.points,
        values=dict(zip(names, vector.tolist(), strict=True)),
        errors=dict(zip(names, errors.tolist(), strict=True)),
        covariance=covariance,
        unconstrained=unconstrained,
        notes=tuple(notes),
        log_probability=LogProbability._of(replace(problem, system=model.system)),
    )


def _covariance(problem: Problem, vector: Floats) -> Floats:
    """The inverse of the information in the prior and in the points that are not outliers.

    A point with Student-t errors carries (nu + 1)/(nu + 3) of the information of a normal one.
    """
    share = math.sqrt((robust.FREEDOM + 1) / (robust.FREEDOM + 3))
    inliers = np.abs(problem.deviations(problem.series(vector))) < OUTLIER
    data = share * data_jacobian(problem, vector)[inliers]
    design = np.vstack([data, jacobian(problem, problem.prior, vector)])
    norms = np.linalg.norm(design, axis=0)
    _, singular, rotation = np.linalg.svd(design / norms, full_matrices=False)
    root = rotation / singular[:, None] / norms
    return root.T @ root


def _data_notes(problem: Problem, series: Sequence[Residuals]) -> Iterator[str]:
    for one, factor in zip(series, problem.inflation, strict=True):
        label = {
            "transit_times": f"transit times of {one.name}",
            "durations": f"durations of {one.name}",
            "flux": "fluxes",
            "radial_velocity": f"velocities from {one.name}",
            "astrometry": f"offsets to the {one.name}",
        }[one.kind]
        if factor > 1.05:
            yield f"The errors of the {label} were inflated {factor:.2f} times, to match their scatter."
        if count := np.count_nonzero(np.abs(one.residual) > OUTLIER * factor * one.error):
            yield f"Outliers, which count for little: {count} of the {len(one.time)} {label}."
