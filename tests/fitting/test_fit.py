"""Fits to transit times."""

import numpy as np
import pytest

import analyticlc as alc

CIRCULAR = {"eccentricity": 0}


def test_it_recovers_the_truth_within_its_errors(pair, fitted, pulls):
    assert max(pulls(fitted, pair).values()) < 3
    assert fitted.errors["b.mass"] < 1.5 and "b.mass" not in fitted.unconstrained
    assert fitted.chi2 / fitted.points == pytest.approx(1, abs=0.25)
    assert (fitted.model.order, fitted.model.coupling) == (pair.order, pair.coupling)


@pytest.mark.parametrize(
    "start",
    [
        {"b": {"mass": 0, **CIRCULAR}, "c": {"mass": 0, **CIRCULAR}},
        {"b": {"mass": 300, "omega": 300}, "c": {"mass": 0.1, "eccentricity": 0.1}},
        {"b": {"period": 11.556, "t0": 3.1}, "c": {"period": 17.67}},
    ],
)
def test_a_poor_start_reaches_the_same_fit(pair, times, fitted, changed, start):
    result = alc.fit(changed(pair, **start), times)
    assert result.chi2 == pytest.approx(fitted.chi2, abs=1)
    assert result.values["c.mass"] == pytest.approx(fitted.values["c.mass"], rel=0.05)


def test_a_second_order_resonance_is_found_from_circular_orbits(pair, changed):
    truth = changed(pair, b={"period": 12.283, "eccentricity": 0.02}, c={"period": 17.251, "omega": 300})
    data = alc.simulate_transit_times(truth, 0, 1500, error=5e-4, seed=3)
    result = alc.fit(changed(truth, b={"mass": 3, **CIRCULAR}, c={"mass": 3, **CIRCULAR}), data)
    assert result.chi2 < alc.compare(truth, data).chi2


def test_outliers_are_counted_and_do_no_harm(pair, times, fitted):
    b = times["b"]
    late = np.where(b.number % 20 == 7, 0.05, 0)
    spoilt = alc.TransitTimes({"b": alc.TransitSeries(b.number, b.time + late, b.error), "c": times["c"]})
    result = alc.fit(pair, spoilt)
    assert result.values["c.mass"] == pytest.approx(fitted.values["c.mass"], abs=fitted.errors["c.mass"])
    assert f"{np.count_nonzero(late)} of the {len(b)} transit times of b" in " ".join(result.notes)


def test_errors_that_are_too_small_are_inflated(pair, times, fitted):
    boastful = alc.TransitTimes(
        {name: alc.TransitSeries(s.number, s.time, s.error / 5) for name, s in times.items()}
    )
    result = alc.fit(pair, boastful)
    assert result.errors["b.t0"] == pytest.approx(fitted.errors["b.t0"], rel=0.3)
    assert "inflated" in " ".join(result.notes)


def test_what_the_data_cannot_give_is_said(pair, times):
    lone = alc.Model(alc.System(alc.Star(), [pair.system["b"]]))
    result = alc.fit(lone, alc.TransitTimes({"b": times["b"]}))
    assert set(result.unconstrained) == {"b.mass", "b.e_cos_omega", "b.e_sin_omega"}
    assert str(result).count("(not constrained)") == 3
    assert list(result.to_frame().query("constrained").index) == ["b.period", "b.t0"]


def test_only_observed_planets_vary_by_default(pair, times):
    result = alc.fit(pair, alc.TransitTimes({"b": times["b"]}))
    assert result.model.system["c"] == pair.system["c"]
    assert {name.split(".")[0] for name in result.values} == {"b"}


def test_vary_leaves_all_else_alone(pair, times, changed):
    start = changed(pair, c={"mass": 2})
    result = alc.fit(start, times, vary="c.mass")
    assert result.values == {"c.mass": pytest.approx(9, abs=0.1)}
    assert result.model.system.with_planet("c", mass=2) == start.system


def test_one_transit_is_enough_to_run(pair):
    result = alc.fit(pair, alc.TransitTimes({"b": alc.TransitSeries([4], [49.3], 1e-3)}))
    assert result.chi2 < 0.01 and "b.period" in result.values
    assert np.isfinite(list(result.errors.values())).all()


def test_durations_give_the_mutual_inclination(pair, changed, pulls):
    truth = changed(pair, c={"node": 2.5})
    random, series = np.random.default_rng(0), {}
    for name, t in truth.transits(0, 1500).items():
        series[name] = alc.TransitSeries(
            t.number, random.normal(t.time, 2e-4), 2e-4, random.normal(t.duration, 3e-4), 3e-4
        )
    result = alc.fit(changed(pair, b={"inclination": 90}), alc.TransitTimes(series))
    assert pulls(result, truth)["c.node"] < 3 and result.errors["c.node"] < 0.6


def test_progress_rises_to_one(pair, times, fitted):
    calls = []
    result = alc.fit(pair, times, progress=lambda *call: calls.append(call))
    fractions = [fraction for fraction, _ in calls]
    assert len(calls) > 10 and fractions == sorted(fractions) and calls[-1] == (1.0, result.chi2)
    assert result.values == fitted.values


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ValueError])
def test_an_exception_from_progress_cancels(pair, times, kind):
    def cancel(fraction, chi2):
        raise kind("stop")

    with pytest.raises(kind, match="^stop$"):
        alc.fit(pair, times, progress=cancel)


@pytest.mark.parametrize("vary", [["x.mass"], ["b.colour"], ["b.u1"], [], 3])
def test_a_bad_vary_is_named(pair, times, vary):
    with pytest.raises(ValueError, match="vary"):
        alc.fit(pair, times, vary=vary)


def test_a_fit_needs_data(pair):
    with pytest.raises(ValueError, match="needs observations"):
        alc.fit(pair)


def test_a_missing_perturber_is_suspected(pair):
    precise = alc.simulate_transit_times(pair, 0, 1500, error={"b": 1e-4}, seed=0)
    result = alc.fit(alc.Model(alc.System(alc.Star(), [pair.system["b"]])), precise)
    assert "A planet may be missing" in " ".join(result.notes)


def test_a_doubtful_model_is_noted_without_a_warning(recwarn):
    model = alc.Model(alc.preset("Kepler-36"), warn=False)
    result = alc.fit(model, alc.simulate_transit_times(model, 120, 600, error=0.003, seed=0), vary="t0")
    assert result.notes[0].startswith("The fitted model is") and not recwarn


def test_a_start_without_an_orbit_is_refused(pair, times, changed):
    with pytest.raises(ValueError, match="nowhere to start.*cross"):
        alc.fit(changed(pair, b={"eccentricity": 0.5}), times, vary="mass")


def test_full_dates_beside_a_reduced_axis_are_refused(pair, times):
    b = times["b"]
    with pytest.raises(ValueError, match="different time axes"):
        alc.fit(pair, alc.TransitTimes({"b": alc.TransitSeries(b.number, b.time + 2454833, b.error)}))
    with pytest.raises(ValueError, match="different time axes.*2454833"):
        alc.compare(alc.Model(alc.preset("Kepler-18")), alc.RadialVelocities([2455000.0], [3.0], 1.0))


def test_transits_under_the_wrong_name_are_suspected(pair, times):
    result = alc.fit(pair, alc.TransitTimes({"b": times["c"], "c": times["b"]}), vary=["period", "t0"])
    assert "The period of b moved from 11.551 to 17.683" in " ".join(result.notes)
