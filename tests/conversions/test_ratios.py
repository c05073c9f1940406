"""The paper's parameters, against its own formulae and REBOUND's orbits in its frame."""

import numpy as np
import pytest
import rebound
from numpy.testing import assert_allclose

import analyticlc as alc

B = {"name": "b", "mass_ratio": 2e-5, "radius_ratio": 0.02, "period": 11.551, "t0": 3}
C = {"name": "c", "mass_ratio": 3e-5, "radius_ratio": 0.03, "period": 17.683, "t0": 8}


def test_a_transit_has_the_papers_separation_impact_and_angular_velocity():
    e, varpi, tilt, node = 0.1, *np.radians([50, 1.5, 70])
    row = B | {"e": e, "varpi": 50, "I": 1.5, "Omega": 70}
    system = alc.System.from_ratios([row], a_over_r=20, star=alc.Star(limb_darkening=(0, 0)))
    transit = alc.Model(system).transits(0, 5)["b"]
    separation = 20 * (1 - e**2) / (1 + e * np.cos(varpi))
    assert transit.time == pytest.approx([3])
    assert transit.depth == pytest.approx([0.02**2])
    assert transit.separation == pytest.approx([separation], rel=1e-4)
    assert transit.impact == pytest.approx([separation * np.sin(tilt) * np.sin(node)], rel=1e-4)
    rate = 2 * np.pi / 11.551 * (1 + e * np.cos(varpi)) ** 2 / (1 - e**2) ** 1.5
    assert transit.angular_velocity == pytest.approx([rate], rel=1e-4)


@pytest.mark.parametrize("angles", np.random.default_rng(0).uniform(0, [360, 60, 360], (5, 3)).tolist())
def test_the_orbit_lies_in_the_papers_frame(angles):
    row = B | {"e": 0.3} | dict(zip(("varpi", "I", "Omega"), angles, strict=True))
    state = alc.Model(alc.System.from_ratios([row], a_over_r=20)).state(0)
    (x, y, z), (vx, vy, vz) = ((up, -north, -east) for ((north, east, up),) in state)
    body = rebound.Particle(m=2e-5, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    orbit = body.orbit(primary=rebound.Particle(m=1), G=2.959122082855911e-4)
    assert_allclose(np.degrees([orbit.pomega, orbit.inc, orbit.Omega]) % 360, angles, atol=1e-6)


def test_the_stars_mass_leaves_the_light_curve_alone():
    light, heavy = (
        alc.Model(alc.System.from_ratios([C, B], a_over_r=20, star=alc.Star(mass=mass))) for mass in (0.5, 4)
    )
    times = np.linspace(2.9, 3.1, 30) + 50 * 11.551
    assert light.flux(times).min() < 0.9997
    assert_allclose(heavy.flux(times), light.flux(times), rtol=0, atol=1e-10)
    assert_allclose(heavy.radial_velocity(times), 2 * light.radial_velocity(times))
    assert light.transits(0, 5)["b"].separation == pytest.approx([20], rel=0.01)


@pytest.mark.parametrize(
    ("row", "a_over_r", "message"),
    [
        (B, 0.5, "a_over_r is 0.5.*inside the star"),
        (B | {"mass_ratio": 6}, 20, "planet 'b': mass_ratio is 6.0"),
        (B | {"period": -1}, 20, "planet 'b': period is -1.0"),
        (B | {"omega": 10}, 20, "planet 'b': 'omega' is no field.*'varpi'"),
    ],
)
def test_bad_arguments_are_refused(row, a_over_r, message):
    with pytest.raises(ValueError, match=message):
        alc.System.from_ratios([row], a_over_r=a_over_r)
