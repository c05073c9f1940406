"""Stars and planets refuse bad values with the owner, the field, the value and the rule."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from astropy import units

import analyticlc as alc

GOOD = {"name": "b", "mass": 6, "radius": 2, "period": 10, "t0": 3}
NUMERIC = [field.name for field in dataclasses.fields(alc.Planet) if field.name != "name"]


@pytest.mark.parametrize("field", NUMERIC)
@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_planet_refuses_what_is_not_finite(field, value):
    with pytest.raises(ValueError, match=f"planet 'b': {field} is {value}, but it must be finite"):
        alc.Planet(**GOOD | {field: value})


@pytest.mark.parametrize("value", ["6", None, True, 1j, [6], np.ones(2), 6 * units.jupiterMass], ids=repr)
def test_planet_refuses_what_is_not_a_plain_number(value):
    with pytest.raises(ValueError, match="planet 'b': mass is .*plain number"):
        alc.Planet(**GOOD | {"mass": value})


@pytest.mark.parametrize(
    ("field", "value", "rule"),
    [
        ("mass", -1, "not be negative"),
        ("radius", -1, "not be negative"),
        ("period", 0, "positive"),
        ("period", -10, "positive"),
        ("t0", 1e12, "within"),
        ("eccentricity", 1, "below 1"),
        ("eccentricity", -0.1, "at least 0"),
        ("inclination", -1, "0 to 180"),
        ("inclination", 181, "0 to 180"),
    ],
)
def test_planet_refuses_values_out_of_range(field, value, rule):
    with pytest.raises(ValueError, match=f"planet 'b': {field} is {value}, but .*{rule}"):
        alc.Planet(**GOOD | {field: value})


@pytest.mark.parametrize("name", ["", "  ", 5, None, "x" * 101])
def test_planet_needs_a_name(name):
    with pytest.raises(ValueError, match="name is .*1 to 100 characters"):
        alc.Planet(**GOOD | {"name": name})


def test_planet_takes_any_real_type_and_no_mass():
    planet = alc.Planet(
        name=np.str_("b"), mass=0, radius=np.float32(2), period=np.int64(10), t0=np.array(3.0)
    )
    assert planet == alc.Planet(**GOOD | {"mass": 0.0})
    assert {type(getattr(planet, field)) for field in NUMERIC} == {float}


@pytest.mark.parametrize(
    ("field", "value", "rule"),
    [
        ("mass", -1, "positive"),
        ("mass", math.nan, "finite"),
        ("radius", 0, "positive"),
        ("distance", 0, "positive"),
        ("j2", 1, "-0.5 to 0.5"),
        ("limb_darkening", 0.4, "two numbers"),
        ("limb_darkening", (0.1, 0.2, 0.3), "two numbers"),
        ("limb_darkening", (math.nan, 0), "finite"),
        ("limb_darkening", (0.9, 0.2), "negative"),
        ("limb_darkening", (5, -4.5), "negative"),
    ],
)
def test_star_refuses_bad_values(field, value, rule):
    with pytest.raises(ValueError, match=f"star: {field} is .*{rule}"):
        alc.Star(**{field: value})


@pytest.mark.parametrize("body", [alc.Star(limb_darkening=[0.3, 0.1]), alc.Planet(**GOOD)])
def test_bodies_are_frozen_values(body):
    copy = pickle.loads(pickle.dumps(body))
    assert copy == body
    assert hash(copy) == hash(body)
    with pytest.raises(dataclasses.FrozenInstanceError):
        body.mass = 2
    with pytest.raises(ValueError, match="mass is -2"):
        dataclasses.replace(body, mass=-2)
