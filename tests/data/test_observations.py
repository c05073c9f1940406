import dataclasses
import pickle

import astropy.units as u
import numpy as np
import pytest

import analyticlc as alc

EXAMPLES = [
    alc.TransitTimes({"b": alc.TransitSeries([0, 2], [1.0, 21.0], 0.01, [0.1, np.nan], 0.02)}, notes=["one"]),
    alc.LightCurve([1, 2], [1.0, 0.99], 1e-3, exposure=0.02, notes=["one"]),
    alc.RadialVelocities([1, 2], [3, -4], [1, 2], ["x", "y"], notes=["one"]),
    alc.Astrometry([1, 2], [3, 4], [5, 6], 0.5, notes=["one"]),
]


@pytest.mark.parametrize("observations", EXAMPLES)
def test_frozen_and_picklable(observations):
    copy = pickle.loads(pickle.dumps(observations))
    assert (
        copy.to_frame().equals(observations.to_frame())
        and len(copy.to_frame()) == 2
        and copy.notes == ("one",)
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        observations.notes = ()


def test_arrays_are_read_only_copies():
    times = np.array([1.0, 2.0])
    found = alc.RadialVelocities(times, [3, 4], 1)
    times[0] = 9
    assert found.time[0] == 1 and not found.time.flags.writeable and found.error.tolist() == [1, 1]


def test_missing_errors_ignore_slow_signals_and_zero_points():
    times, noise = np.arange(2000.0), np.repeat([1.0, 5.0], 1000)
    velocity = 50 * np.sin(times / 300) + np.random.default_rng(0).normal(1000 * noise, noise)
    found = alc.RadialVelocities(times, velocity, instrument=noise)
    assert found.errors_estimated and found.error == pytest.approx(noise, rel=0.12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: alc.TransitSeries([0.5], [1.0]), r"number\[0\] is 0.5"),
        (lambda: alc.TransitSeries([0, 1], [1.0, np.nan]), r"time\[1\] is nan"),
        (lambda: alc.TransitSeries([0, 1], [1.0, 2.0], [0.1, 0]), r"error\[1\] is 0.0.*positive"),
        (lambda: alc.TransitSeries([], []), "at least one"),
        (lambda: alc.TransitTimes({"b": [1, 2]}), "TransitSeries"),
        (lambda: alc.LightCurve([1, 2], [4e4, 4e4]), "near 1"),
        (lambda: alc.LightCurve([1, 2], [1, 1], exposure=-1), "exposure"),
        (lambda: alc.RadialVelocities([1, 2], [1, 2, 3]), "each of 2 times"),
        (lambda: alc.RadialVelocities([1, 2], [1, 2] * u.km / u.s), "plain numbers"),
        (lambda: alc.RadialVelocities([1, 2], np.ma.array([1, 2], mask=[0, 1])), "finite"),
        (lambda: alc.Astrometry(["1"], [1], [1]), "plain numbers"),
    ],
)
def test_bad_arrays_are_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
