from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import analyticlc as alc

K = 2454833


@pytest.fixture(scope="module")
def points(system):
    """Two instruments with different zero points, on a sum of circular orbits."""
    random = np.random.default_rng(2)
    times = np.sort(random.uniform(500, 900, 40))
    signal = sum(
        -0.64 * p.mass * p.period ** (-1 / 3) * np.sin(2 * np.pi * (times - p.t0) / p.period)
        for p in system.planets
    )
    errors, second = random.uniform(1, 2, 40), np.arange(40) >= 25
    velocities = signal + random.normal(0, errors) - 23400 * second
    return [
        SimpleNamespace(t=t, v=v, e=e, i=int(i), name=("HIRES", "HARPS-N")[int(i)])
        for t, v, e, i in zip(times, velocities, errors, second, strict=True)
    ]


IPAC = """\\STAR_ID = "Kepler-9999"
|             JD | Radial_Velocity | Radial_Velocity_Uncertainty | Instrument |
|         double |          double |                      double |       char |
|           days |             m/s |                         m/s |            |"""

LAYOUTS = {
    "RadVel": ("time mnvel errvel tel svalue", lambda r: f"{r.t + K} {r.v} {r.e} {r.name} \\nodata"),
    "pandas' index": (",errvel,t,tel,vel", lambda r: f"{int(r.t)},{r.e},{r.t},{r.name},{r.v}"),
    "DACE": (
        "rjd\tvrad\tsvrad\tfwhm\tsig_fwhm\tbis_span\tberv\tins_name\n---\t----\t-----\t----\t---\t---\t---\t---",
        lambda r: f"{r.t + K - 2400000}\t{r.v / 1000}\t{r.e / 1000}\t6.9\t0.01\t-0.02\t12.5\t{r.name}",
    ),
    "DACE in full": (
        "rjd,rv,rv_err,rv_drift,drs_qc,ins_name,spectroFluxSn50",
        lambda r: f"{r.t + K - 2400000},{r.v},{r.e},0.1,True,{r.name},55.2",
    ),
    "set numbers": ("# JD RVobs eRVobs RVsetID", lambda r: f"{r.t + K} {r.v} {r.e} {r.i + 1}"),
    "no header": ("", lambda r: f"{r.t + K - 2450000} {r.v} {r.e} {r.name}"),
    "no header, numbered": ("", lambda r: f"{r.t + K} {r.v} {r.e} {r.i}"),
    "mixed units": (
        "BJD-2450000,RV (km/s),sigma_RV (m s^-1),Spectrograph",
        lambda r: f"{r.t + K - 2450000},{r.v / 1000},{r.e},{r.name}",
    ),
    "mixed units, unstated": ("BJD,RV,err,inst", lambda r: f"{r.t + K},{r.v / 1000},{r.e},{r.name}"),
    "each its own unit": (
        "BJD,RV,err,inst",
        lambda r: f"{r.t + K},{r.v / 1000**r.i},{r.e / 1000**r.i},{r.name}",
    ),
    "each its own origin": ("BJD,RV,err,inst", lambda r: f"{r.t + K - 2450000 * r.i},{r.v},{r.e},{r.name}"),
    "VizieR": (
        "BJD;RV;e_RV;BIS;e_BIS;Inst\nd;km/s;km/s;m/s;m/s;\n---;--;--;--;--;--",
        lambda r: f"{r.t + K};{r.v / 1000};{r.e / 1000};3.2;4.4;{r.name}",
    ),
    "activity first": ("BJD,S_HK,err,RV,err,Source", lambda r: f"{r.t + K},0.16,0.002,{r.v},{r.e},{r.name}"),
    "differential": ("BJD,dRV,e_dRV,Code", lambda r: f"{r.t + K},{r.v},{r.e},{r.name}"),
    "MJD": ("MJD RV[m/s] RV_ERR[m/s] TELESCOPE", lambda r: f"{r.t + K - 2400000.5} {r.v} {r.e} {r.name}"),
    "unit in a comment": (
        "# Velocities in km s-1\n# bjd rv drv inst",
        lambda r: f"{r.t + K} {r.v / 1000} {r.e / 1000} {r.name}",
    ),
    "two scales of time": (
        "UT Date,JD_UTC,BJD_TDB,Radial Velocity,Uncertainty,Facility",
        lambda r: f"2011-03-04,{r.t + K - 0.003},{r.t + K},{r.v},{r.e},{r.name}",
    ),
    "IPAC": (IPAC, lambda r: f" {r.t + K:16.7f} {r.v:17.5f} {r.e:29.5f} {r.name:>12} "),
    "error in the cell": (
        "Time & RV & Instrument \\\\",
        lambda r: f"{r.t + K} & ${r.v} \\pm {r.e}$ & {r.name} \\\\",
    ),
    "name first": ("", lambda r: f"Kepler-9999 {r.t + K} {r.v} {r.e} {r.name}"),
    "another language": (
        "Zeit;Geschwindigkeit;Fehler;Gerät",
        lambda r: f"{r.t + K};{r.v};{r.e};{r.name}".replace(".", ","),
    ),
}


def check(found, points):
    assert isinstance(found, alc.RadialVelocities)
    np.testing.assert_allclose(found.time, [r.t for r in points], rtol=0, atol=1e-6)
    np.testing.assert_allclose(found.velocity, [r.v for r in points], rtol=0, atol=1e-4)
    np.testing.assert_allclose(found.error, [r.e for r in points], rtol=1e-4)
    assert (found.instrument != found.instrument[0]).tolist() == [r.i != points[0].i for r in points]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(layout, system, points, write):
    header, line = LAYOUTS[layout]
    path = write("\n".join([header, *map(line, points)]))
    check(alc.read_radial_velocities(path, system), points)
    check(alc.read_observations(path, system), points)


def rows(points, shift=K):
    return "".join(f"{r.t + shift} {r.v} {r.e}\n" for r in points)


def test_instruments_from_files_or_blocks(system, points, write):
    first, second = rows(points[:25]), rows(points[25:])
    by_file = alc.read_radial_velocities([write(first, "keck.vels"), write(second, "harps.dat")], system)
    by_block = alc.read_radial_velocities(write(f"# keck\n{first}\n# harps\n{second}"), system)
    for found in (by_file, by_block):
        check(found, points)
        assert set(found.instrument) == {"keck", "harps"}


def test_a_row_that_is_commented_out_starts_no_instrument(system, points, write):
    found = alc.read_radial_velocities(write(rows(points[:9]) + "#" + rows(points[9:25])), system)
    check(found, points[:9] + points[10:25])


@pytest.mark.parametrize("origin", [K, 2454900, 2450000])
def test_the_signal_tells_an_unstated_origin(origin, system, points, write):
    found = alc.read_radial_velocities(write(rows(points[:25], K - origin)), system)
    check(found, points[:25])
    assert f"BJD - {origin}" in " ".join(found.notes)


def test_an_origin_that_nothing_tells_is_asked_for(system, points, write):
    massless = replace(system, planets=[replace(planet, mass=0) for planet in system.planets])
    path = write(rows(points[:25], K - 2400000.5))
    with pytest.raises(ValueError, match="time_origin=2400000 or time_origin=2400000.5"):
        alc.read_radial_velocities(path, massless)
    check(alc.read_radial_velocities(path, massless, time_origin=2400000.5), points[:25])


def test_an_origin_that_the_values_belie_is_refused(system, points, write):
    with pytest.raises(ValueError, match="in the year 2.*time_origin"):
        alc.read_radial_velocities(write("BJD-2450000 RV err\n" + rows(points, K - 2360000)), system)


def test_one_star_among_many(system, points, write):
    text = "".join(
        f"{star},{r.t + K},{r.v + shift},{r.e}\n"
        for star, shift in (("HD 1", 9), ("kepler 9999", 0))
        for r in points[:25]
    )
    path = write("Name,BJD,RV,e_RV\n" + text)
    check(alc.read_radial_velocities(path, system), points[:25])
    with pytest.raises(ValueError, match="where="):
        alc.read_radial_velocities(path, replace(system, name=""))
    check(
        alc.read_radial_velocities(path, replace(system, name=""), where={"name": "Kepler 9999"}), points[:25]
    )


def test_missing_errors_are_estimated_for_each_instrument(system, points, write):
    found = alc.read_radial_velocities(
        write("t,rv,tel\n" + "".join(f"{r.t},{r.v},{r.name}\n" for r in points)), system
    )
    assert found.errors_estimated and np.all((found.error > 1) & (found.error < 10))


def test_two_reductions_are_not_guessed_between(system, write):
    path = write("bjd,rv_serval,e_rv_serval,rv_drs,e_rv_drs\n2455400.1,1,2,3,4\n2455401.1,5,6,7,8")
    with pytest.raises(ValueError, match="both column 'rv_serval' and column 'rv_drs'"):
        alc.read_radial_velocities(path, system)
    found = alc.read_radial_velocities(path, system, columns={"velocity": "rv_drs"}, instrument="HARPS")
    assert (found.velocity.tolist(), found.error.tolist(), found.instrument[0]) == ([3, 7], [4, 8], "HARPS")


@pytest.mark.parametrize(
    "text", ["time,flux,err\n140.1,1.0,0.1\n140.2,1.1,0.1", "n,tmid,err\n0,141.52,0.1\n1,156.6,0.1"]
)
def test_other_kinds_are_refused(text, system, write):
    with pytest.raises(ValueError, match="no column holds the velocity"):
        alc.read_radial_velocities(write(text), system)


def test_two_zero_points_under_one_label_are_pointed_out(system, points, write):
    text = "BJD,RV,err,Ref\n" + "".join(f"{r.t + K},{r.v},{r.e},{r.i}\n" for r in points)
    assert "two groups" in " ".join(alc.read_radial_velocities(write(text), system).notes)
    parted = alc.read_radial_velocities(write(text), system, columns={"instrument": "Ref"})
    assert "two groups" not in " ".join(parted.notes) and len(set(parted.instrument)) == 2


def test_a_prefix_does_not_hide_mjd(system, points, write):
    text = "Time [eMJD],RV,err\n" + "".join(f"{r.t + K - 2400000.5},{r.v},{r.e}\n" for r in points[:25])
    assert alc.read_radial_velocities(write(text), system).time[0] == pytest.approx(points[0].t, abs=1e-6)
