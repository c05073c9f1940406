"""What a fit varies when it is not told: what each kind of data constrains."""

from collections.abc import Iterable, Sequence

from analyticlc.fitting.terms import AstrometryTerm, FluxTerm, Term, TimingTerm, VelocityTerm, has_durations
from analyticlc.model import Model

EPHEMERIS = ("period", "t0")
DYNAMICS = ("mass", "eccentricity")


def default_vary(model: Model, terms: Sequence[Term]) -> list[str]:
    """The names to vary for these data."""
    everyone = [planet.name for planet in model.system.planets]
    names: list[str] = []
    tilted: set[str] = set()
    for term in terms:
        if isinstance(term, TimingTerm):
            names += _names(term.times, EPHEMERIS + DYNAMICS)
            tilted.update(name for name, series in term.times.items() if has_durations(series))
        elif isinstance(term, FluxTerm):
            names += [
                *_names(term.planets, (*EPHEMERIS, *DYNAMICS, "radius")),
                "star_radius",
                "limb_darkening",
            ]
            tilted.update(term.planets)
        else:
            names += _names(everyone, DYNAMICS)
            names += _names([name for name in everyone if not transits(model, name)], EPHEMERIS)
        if isinstance(term, AstrometryTerm):
            names += ["node", "inclination"]
    # Without astrometry only differences of nodes show, so the innermost stays.
    nodes = [name for name in everyone if name in tilted][1:]
    return names + _names(tilted, ["inclination"]) + _names(nodes, ["node"])


def held_ephemerides(model: Model, terms: Sequence[Term]) -> list[str]:
    """Periods and epochs that RV or astrometry could fit, but that transits have presumably given better."""
    if not any(isinstance(term, VelocityTerm | AstrometryTerm) for term in terms):
        return []
    varied = default_vary(model, terms)
    return _names([p.name for p in model.system.planets if f"{p.name}.period" not in varied], EPHEMERIS)


def transits(model: Model, name: str) -> bool:
    """Whether a planet crosses the star at its `t0`."""
    unperturbed = Model(model.system, coupling="none", warn=False)
    return bool(unperturbed.transit_times({name: [0]})[name].duration[0] > 0)


def _names(planets: Iterable[str], fields: Sequence[str]) -> list[str]:
    return [f"{planet}.{field}" for planet in planets for field in fields]
