"""An expansion: all that is needed for the elements at any time within one span."""

from typing import NamedTuple

from analyticlc.compiled import Complexes, Records, kernel
from analyticlc.dynamics.chebyshev import Span, node_times, to_series
from analyticlc.dynamics.hazards import largest_swing
from analyticlc.dynamics.secular import Modes, free_elements
from analyticlc.dynamics.terms import Terms, integrate, series_error

LONGEST_PHASE = 1.0  # radians of secular motion in half a span
SERIES_DAYS = 1.5e-8  # of motion, that a Chebyshev series may miss
MOST_DEGREES = 20


class Expansion(NamedTuple):
    """A span, the Chebyshev series of the columns of `free_elements` over it, and the forced terms."""

    span: Span
    free: Complexes
    terms: Terms


def usual_degrees(phase: float) -> int:
    """How many Chebyshev terms usually follow the amplitudes while the free elements turn by 2 `phase`."""
    count, error = 1, 2 * phase
    while error > 2e-7:
        count += 1
        error *= phase / count
    return count


@kernel
def free_at_nodes(modes: Modes, span: Span) -> Complexes:
    """The rows of `free_elements` at a span's nodes."""
    return free_elements(modes, node_times(span))


@kernel
def finish(
    rates: Terms, count: int, orbits: Records, span: Span, free: Complexes, phase: float, longest: float
) -> tuple[Complexes, int, float, float, int]:
    """Integrate `count` rates in place.

    Returns the series of the free elements, the number of terms, `series_error` and `largest_swing`.
    """
    count = integrate(rates, count, orbits, span)
    terms = Terms(rates.labels[:count], rates.amplitudes[:count])
    swing, index = largest_swing(terms, longest)
    return to_series(free), count, series_error(terms, orbits, span, phase), swing, index
