import numpy as np
import pytest

import analyticlc as alc

TIME = np.linspace(0, 200, 4000)
SIMULATIONS = {
    "times": lambda model, seed: alc.simulate_transit_times(model, 0, 9000, error=1e-3, seed=seed),
    "flux": lambda model, seed: alc.simulate_light_curve(
        model, np.arange(0, 200, 0.004), error=1e-4, exposure=0.02, seed=seed
    ),
    "velocity": lambda model, seed: alc.simulate_radial_velocities(model, TIME, error=0.3, seed=seed),
    "astrometry": lambda model, seed: alc.simulate_astrometry(model, TIME, error=0.01, seed=seed),
}


@pytest.mark.parametrize("kind", SIMULATIONS)
def test_noise_has_the_stated_size_and_follows_the_seed(pair, kind):
    first, again, other = (alc.compare(pair, SIMULATIONS[kind](pair, seed)) for seed in (1, 1, 2))
    assert first.chi2 / first.points == pytest.approx(1, abs=0.12)
    assert first.chi2 == again.chi2 != other.chi2


def test_only_named_planets_that_transit_are_seen(pair, changed):
    assert list(alc.simulate_transit_times(pair, 0, 99, error={"c": 0.01})) == ["c"]
    assert list(alc.simulate_transit_times(changed(pair, c={"inclination": 85}), 0, 99, error=0.01)) == ["b"]


@pytest.mark.parametrize(
    ("stop", "error", "message"),
    [(99, 0, "error"), (99, np.nan, "error"), (99, {"x": 1}, "'x'"), (1, 0.01, "none of the planets")],
)
def test_bad_requests_are_refused(pair, stop, error, message):
    with pytest.raises(ValueError, match=message):
        alc.simulate_transit_times(pair, 0, stop, error=error)


def test_a_system_in_place_of_a_model_is_named(pair):
    with pytest.raises(ValueError, match=r"Model\(system\)"):
        alc.simulate_transit_times(pair.system, 0, 100, error=1e-3)
    with pytest.raises(ValueError, match=r"Model\(system\)"):
        alc.simulate_radial_velocities(pair.system, [1.0], error=1.0)
