import numpy as np
import pytest

import analyticlc as alc


@pytest.fixture(scope="session")
def pair():
    """Two planets near 3:2, whose chopping is strong enough to weigh them."""
    b = alc.Planet(
        name="b", mass=6, radius=3, period=11.551, t0=3, eccentricity=0.014, omega=135, inclination=89
    )
    c = alc.Planet(
        name="c", mass=9, radius=4, period=17.683, t0=8, eccentricity=0.014, omega=45, inclination=89.2
    )
    return alc.Model(alc.System(alc.Star(), [b, c]), coupling="pairwise")


@pytest.fixture(scope="session")
def times(pair):
    return alc.simulate_transit_times(pair, 0, 1500, error=2e-4, seed=1)


@pytest.fixture(scope="session")
def fitted(pair, times):
    return alc.fit(pair, times)


@pytest.fixture(scope="session")
def changed():
    """A function that gives a model with some planets' fields changed: changed(model, b={"mass": 1})."""

    def change(model, **planets):
        system = model.system
        for name, fields in planets.items():
            system = system.with_planet(name, **fields)
        return alc.Model(system, model.order, model.coupling, warn=False)

    return change


@pytest.fixture(scope="session")
def pulls():
    """A function that gives each fitted value's distance from a model's, in units of its error."""

    def pull(result, truth):
        values = {"star_radius": truth.system.star.radius}
        values["u1"], values["u2"] = truth.system.star.limb_darkening
        for planet in truth.system.planets:
            e = planet.eccentricity * np.exp(1j * np.radians(planet.omega))
            fields = vars(planet) | {"e_cos_omega": e.real, "e_sin_omega": e.imag}
            values |= {f"{planet.name}.{field}": value for field, value in fields.items()}
        return {
            name: abs(value - values[name]) / result.errors[name] for name, value in result.values.items()
        }

    return pull
