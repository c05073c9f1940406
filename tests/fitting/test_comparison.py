import numpy as np
import pytest

import analyticlc as alc

LONE = alc.Model(alc.System(alc.Star(), [alc.Planet(name="b", mass=300, radius=11, period=10, t0=2)]))


def test_chi2_of_transit_times_by_hand():
    data = alc.TransitTimes({"b": alc.TransitSeries([0, 3, 3], [2.01, 31.98, 32.0], 0.01)})
    comparison = alc.compare(LONE, data)
    assert (comparison.chi2, comparison.points) == (pytest.approx(5, abs=1e-3), 3)
    assert comparison.series[0].residual == pytest.approx([0.01, -0.02, 0], abs=1e-6)


def test_only_measured_durations_count():
    duration = LONE.transits(0, 5)["b"].duration[0]
    series = alc.TransitSeries([0, 1, 2], [2, 12, 22], 0.01, [duration + 0.002, np.nan, duration], 0.001)
    durations = alc.compare(LONE, alc.TransitTimes({"b": series})).series[1]
    assert (durations.kind, list(durations.number)) == ("durations", [0, 2])
    assert durations.chi2 == pytest.approx(4, abs=1e-3)


def test_aligned_points_stay_on_a_shifted_ephemeris(pair, times, changed):
    shifted = changed(pair, b={"period": 11.55105, "t0": 3.004})
    assert alc.compare(shifted, times).chi2 > 50 * alc.compare(pair, times).chi2
    assert alc.compare(shifted, times, align=True).chi2 == pytest.approx(
        alc.compare(pair, times).chi2, rel=0.15
    )


def test_each_instrument_has_its_own_zero_point():
    time = np.linspace(0, 30, 40)
    instrument = np.where(np.arange(40) % 3, "HIRES", "HARPS")
    velocity = LONE.radial_velocity(time) + np.where(instrument == "HIRES", 2300.0, -15.0)
    comparison = alc.compare(LONE, alc.RadialVelocities(time, velocity, 1.0, instrument))
    assert [series.name for series in comparison.series] == ["HARPS", "HIRES"]
    assert comparison.chi2 < 1e-12


def test_astrometry_has_a_zero_point_on_each_axis():
    time = np.linspace(0, 30, 40)
    north, east = LONE.astrometry(time)
    assert alc.compare(LONE, alc.Astrometry(time, north + 4, east - 9, 0.01)).chi2 < 1e-12


def test_trends_jumps_and_order_do_not_matter_to_flux():
    time = np.random.default_rng(0).permutation(np.arange(0, 60, 0.005))
    segment = (time > 22.1).astype(int)  # a new quarter starts just after a transit
    flux = LONE.flux(time) * (1 + 0.01 * np.sin(time / 2)) * (1 + 0.02 * segment)
    (series,) = alc.compare(LONE, alc.LightCurve(time, flux, 1e-4, segment=segment)).series
    assert np.abs(series.residual).max() < 5e-6
    assert np.count_nonzero(series.predicted < 1) == np.count_nonzero(LONE.flux(time) < 1)
    assert len(series.time) < len(time) / 10


@pytest.mark.parametrize("changes", [{"t0": 7}, {"inclination": 60}])
def test_a_light_curve_without_transits_has_no_points(changes, changed):
    curve = alc.LightCurve(np.linspace(1, 3, 500), np.ones(500), 1e-4)
    assert alc.compare(changed(LONE, b=changes), curve).points == 0


def test_bad_arguments_are_named(times):
    with pytest.raises(ValueError, match="transit times of 'c', but the system has only"):
        alc.compare(LONE, times)
    with pytest.raises(ValueError, match="must be a Model"):
        alc.compare(LONE.system, times)
    with pytest.raises(ValueError, match="as its own argument"):
        alc.compare(LONE, [times])
