"""Any input gives a result or a clear error."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import analyticlc as alc


@pytest.mark.parametrize("times", [np.nan, [1, np.inf], [2, np.nan, 3], "soon", [1j], [None], [True], 1e12])
@pytest.mark.parametrize("call", ["flux", "radial_velocity", "astrometry", "state", "elements"])
def test_bad_times(pair, call, times):
    with pytest.raises(ValueError, match="times"):
        getattr(alc.Model(pair), call)(times)


@pytest.mark.parametrize(
    ("window", "words"), [((5, 1), "before start"), ((0, np.nan), "finite"), ((0, 1e8), "2,000,000 transits")]
)
def test_bad_windows(pair, window, words):
    with pytest.raises(ValueError, match=words):
        alc.Model(pair).transits(*window)


@pytest.mark.parametrize("options", [{"order": 7}, {"order": -1}, {"order": 2.5}, {"coupling": "Full"}])
def test_bad_options(pair, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        alc.Model(pair, **options)


def test_transit_numbers_are_whole(pair):
    with pytest.raises(ValueError, match="whole"):
        alc.Model(pair).transit_times({"b": [1.5]})


@pytest.mark.parametrize("coupling", ["pairwise", "paper", "full"])
@pytest.mark.parametrize(("ratio", "name"), [(2, "2:1"), (1.5, "3:2"), (1.1, "11:10"), (1.004, "1:1")])
def test_an_exact_resonance_names_the_pair(pair, coupling, ratio, name):
    model = alc.Model(pair.with_planet("c", period=9.4 * ratio), coupling=coupling)
    for call in (lambda: model.transits(0, 100), lambda: model.flux([3.0]), lambda: model.radial_velocity(1)):
        with pytest.raises(alc.NoOrbitError, match=f"b and c .* {name} resonance"):
            call()


def between(low, high, *special):
    return st.one_of(st.floats(low, high), st.sampled_from(special or (low, high)))


PLANETS = st.fixed_dictionaries(
    {
        "mass": st.one_of(between(0, 20), between(0, 4000)),
        "radius": between(0, 150),
        "ratio": between(1.0, 4.0, 1.005, 1.02, 1.25, 1.5, 5 / 3, 2.0, 3.0, 100.0),
        "t0": between(-50, 50),
        "eccentricity": st.one_of(between(0, 0.05), between(0, 0.97)),
        "omega": between(-400, 400),
        "inclination": st.one_of(between(87, 93, 90), between(0, 180)),
        "node": st.one_of(between(-3, 3, 0), between(-180, 180)),
    }
)


@settings(phases=[Phase.generate], max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    st.lists(PLANETS, min_size=1, max_size=5),
    between(1.0, 60.0),
    st.sampled_from([0.0, 0.0, 1e-4, 0.02]),
    st.integers(0, 6),
    st.sampled_from(["none", "secular", "pairwise", "paper", "full", "full"]),
)
def test_random_systems_give_finite_results_or_clear_errors(rows, period, j2, order, coupling):
    planets, times = [], np.linspace(-30, 300, 200)
    for name, row in zip("bcdef", rows, strict=False):
        period *= row["ratio"]
        planets.append(
            alc.Planet(name=name, period=min(period, 1e8), **{k: row[k] for k in row.keys() - {"ratio"}})
        )
    try:
        model = alc.Model(alc.System(alc.Star(j2=j2), planets), order, coupling, warn=False)
    except ValueError as error:
        assert "planet" in str(error)
        return
    validity = model.validity(-30, 300)
    assert (validity.level == "ok") == (not validity.reasons)
    try:
        results = [model.flux(times, 0.02), model.radial_velocity(times), model.astrometry(times)]
        results += [transits.to_frame() for transits in model.transits(-30, 300).values()]
        results += [list(vars(each.osculating).values()) for each in model.elements(times).values()]
        results += [term.ttv for term in model.ttv_terms("b", -30, 300).terms]
    except alc.NoOrbitError as error:
        assert " and " in str(error) or "j2" in str(error)
        assert validity.level != "ok"
        return
    assert all(np.isfinite(np.asarray(result, float)).all() for result in results)
    assert 0 <= results[0].min() <= results[0].max() <= 1
