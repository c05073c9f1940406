"""Osculating elements, against REBOUND's own reading of them."""

import math
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
import rebound

import analyticlc as alc

STAR = alc.Star(mass=0.9)
SHAPE = {"eccentricity": 0.02, "omega": 135.0, "inclination": 88.6, "node": 0.0}
ROWS = [
    {"name": "b", "mass": 6, "radius": 2, "period": 11.551, "mean_anomaly": 40} | SHAPE,
    {"name": "c", "mass": 9, "radius": 3, "period": 17.683, "mean_anomaly": 200}
    | SHAPE
    | {"omega": 10, "node": 2},
]
EPOCH, SPAN = 2455000.0, (2455000.0, 2455500.0)


def simulation(rows, coordinates):
    sim = rebound.Simulation()
    sim.G = 2.959122082855911e-4
    sim.add(m=STAR.mass)
    for row in rows:
        angles = np.radians([row[key] for key in ("inclination", "node", "omega", "mean_anomaly")])
        sim.add(
            m=row["mass"] * 3.003489e-6,
            P=row["period"],
            e=row["eccentricity"],
            primary=sim.particles[0] if coordinates == "astrocentric" else None,
            jacobi_masses=coordinates == "wisdom-holman",
            **dict(zip(("inc", "Omega", "omega", "M"), angles, strict=True)),
        )
    return sim


def seconds_off(system, sim):
    """The largest error in c's transit times, from where the simulation has it at those times."""
    errors = []
    for time in alc.Model(system).transits(*SPAN)["c"].time:
        sim.integrate(time - EPOCH)
        c = sim.particles[2] - sim.particles[0]
        errors.append((c.x * c.vx + c.y * c.vy) / (c.vx**2 + c.vy**2) * 86400)
    return np.abs(errors).max()


@pytest.mark.parametrize("coordinates", ["astrocentric", "jacobi", "wisdom-holman"])
def test_the_model_transits_when_the_published_solution_does(coordinates):
    system = alc.System.from_osculating(STAR, ROWS[::-1], epoch=EPOCH, coordinates=coordinates, span=SPAN)
    assert system.reference_time == EPOCH
    assert seconds_off(system, simulation(ROWS, coordinates)) < 10
    for other in {"astrocentric", "jacobi", "wisdom-holman"} - {coordinates}:
        assert seconds_off(system, simulation(ROWS, other)) > 100


def test_a_transit_time_gives_the_phase():
    row = {"name": "b", "mass": 6, "radius": 2, "period": 10, "t0": 1003.5, "eccentricity": 0.4, "omega": 20}
    system = alc.System.from_osculating(
        STAR, pd.DataFrame([row]), epoch=780, coordinates="jacobi", time_origin=2454900, name="lone"
    )
    assert asdict(system["b"]) == pytest.approx(asdict(alc.Planet(**row)), abs=1e-8)
    assert (system.time_origin, system.name) == (2454900, "lone")


PAIR = [
    alc.Planet(
        name="b", mass=6, radius=2, period=11.551, t0=3, eccentricity=0.014, omega=135, inclination=88.6
    ),
    alc.Planet(name="c", mass=9, radius=3, period=17.683, t0=80, eccentricity=0.03, omega=45, node=2.9),
]
PLAIN = {"eccentricity": 0, "omega": 90, "node": 0}


@pytest.mark.parametrize(
    ("planets", "epoch", "coordinates"),
    [
        (PAIR, 3, "astrocentric"),
        (PAIR, 5000, "jacobi"),
        ([replace(p, **PLAIN, inclination=90) for p in PAIR], 100, "wisdom-holman"),
        ([replace(PAIR[0], mass=0, inclination=50), replace(PAIR[1], inclination=52)], 100, "jacobi"),
        ([replace(p, inclination=180, node=0) for p in PAIR], 100, "astrocentric"),
    ],
    ids=["at the reference time", "years later", "circular and coplanar", "massless and tilted", "face-on"],
)
def test_there_and_back_returns_the_system(planets, epoch, coordinates):
    system, options = (
        alc.System(STAR, planets),
        {"coordinates": coordinates, "span": (epoch - 1, epoch + 400)},
    )
    rows = system.to_osculating(epoch, **options)
    assert abs(rows[0]["period"] - 11.551) > 1e-5
    back = alc.System.from_osculating(
        STAR, rows, epoch=epoch, reference_time=system.reference_time, **options
    )
    for planet in planets:
        assert asdict(back[planet.name]) == pytest.approx(asdict(planet), abs=1e-6)
        assert back[planet.name].period == pytest.approx(planet.period, rel=1e-9)


def test_a_locked_pair_is_refused():
    rows = [ROWS[0] | {"mass": 60, "eccentricity": 0.05}, ROWS[1] | {"mass": 90, "period": 1.5 * 11.551}]
    with pytest.raises(alc.NoOrbitError, match="resonance"):
        alc.System.from_osculating(STAR, rows, epoch=0, coordinates="jacobi", span=(0, 300))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"coordinates": "heliocentric"}, "coordinates is 'heliocentric'.*'astrocentric'"),
        ({"epoch": math.nan}, "epoch is nan"),
        ({"span": 1500}, "two times"),
        ({"span": (0, 1)}, "at least one orbit"),
        ({"span": (2455000, 2456000)}, "limit is 20,000"),
        ({"planets": ROWS[0]}, "one dictionary for each planet"),
        ({"planets": [ROWS[0] | {"t0": 1}]}, "planet 'b'.*either 'mean_anomaly' or 't0'"),
        ({"planets": [ROWS[0] | {"ecc": 0.1}]}, "planet 'b': 'ecc' is no field"),
        ({"planets": [ROWS[0] | {"mean_anomaly": math.nan}]}, "planet 'b': mean_anomaly is nan"),
        ({"planets": [ROWS[0] | {"eccentricity": 1.2}]}, "planet 'b': eccentricity is 1.2"),
        ({"planets": [{"name": "b", "mass": 1, "radius": 1}]}, "planet 'b': 'period' is missing"),
    ],
)
def test_bad_arguments_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        alc.System.from_osculating(STAR, **{"planets": ROWS, "epoch": 0, "coordinates": "jacobi"} | change)
