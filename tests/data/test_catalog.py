import io

import astropy.units as u
import pandas as pd
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table

import analyticlc as alc

KOI = """# This file was produced by a test
# COLUMN kepid:          KepID
#
kepid,kepoi_name,kepler_name,koi_disposition,koi_period,koi_time0bk,koi_impact,koi_prad,koi_slogg,koi_srad
7000001,K09001.01,Kepler-9001 c,CONFIRMED,20.5,140.25,0.6,3.0,4.438,1.0
7000001,K09001.02,Kepler-9001 b,CONFIRMED,10.1,133.5,0.0,1.0,4.438,1.0
7000001,K09001.03,,CANDIDATE,45.2,150.75,,20.0,4.438,1.0
7000001,K09001.04,,FALSE POSITIVE,3.3,131.0,0.2,1.5,4.438,1.0
7000002,K09002.01,,FALSE POSITIVE,3.3,131.0,0.2,1.5,4.5,0.9
7000003,K09003.01,,CANDIDATE,0.3,131.0,0.2,1.5,2.5,10
7000004,K09004.01,,CANDIDATE,5.0,131.0,0.2,1.5,4.137,2.0
"""
SYSTEMS = """pl_name,hostname,default_flag,pl_refname,pl_orbper,pl_orbsmax,pl_rade,pl_bmasse,pl_bmasselim,\
pl_bmassj,pl_orbeccen,pl_orbeccenlim,pl_orblper,pl_orbtper,pl_tranmid,pl_orbincl,\
st_mass,st_rad,sy_dist
HD 9 b,HD 9,0,"<a href=x#y>Old, 2001</a>",4.9,,2.5,99,0,,,,,,2458400.5,,1.2,1.1,30
HD 9 b,HD 9,1,New,5.0,,,7,0,,0.3,1,,,,91.5,1.0,0.9,30
HD 9 c,HD 9,1,New,,1.0,,,,2,0.2,0,30,2458000,,,1.0,0.9,30
HD 9 d,HD 9,1,New,12.0,,4.0,3,1,,,,,,,,1.0,0.9,30
HD 9 e,HD 9,1,New,,,,50,0,,,,,,,,1.0,0.9,30
"""


@pytest.mark.parametrize(
    "host",
    [
        "Kepler-9001",
        "kepler 9001",
        "KOI-9001",
        "K09001",
        "koi 9001.02",
        9001,
        "KIC 7000001",
        7000001,
        "Kepler-9001 b",
    ],
)
def test_koi_host_by_any_name(host, write):
    system = alc.read_catalog(write(KOI), host, notes=[])
    assert (system.name, system.time_origin) == ("Kepler-9001", 2454833)
    assert [(p.name, p.period, p.t0) for p in system.planets] == [
        ("b", 10.1, 133.5),
        ("c", 20.5, 140.25),
        ("KOI-9001.03", 45.2, 150.75),
    ]


def test_koi_values_and_what_was_assumed(write):
    notes = []
    system = alc.read_catalog(write(KOI), "Kepler-9001", notes=notes)
    assert system.star.mass == pytest.approx(1, rel=1e-3)
    assert alc.read_catalog(write(KOI), 9004, notes=[]).star.mass == pytest.approx(2, rel=1e-3)
    assert [planet.mass for planet in system.planets] == pytest.approx([0.97, 9.3, 318], rel=0.01)
    assert alc.Model(system, coupling="none").transits(130, 150)["c"].impact == pytest.approx(0.6, abs=1e-4)
    for words in (
        "1 false positive",
        "gravity",
        "100 pc",
        "estimated from the radius",
        "circular",
        "KOI-9001.03: the orbit is taken as edge-on",
        "limb",
    ):
        assert words in " ".join(notes)
    with pytest.warns(UserWarning, match="estimated from the radius"):
        assert alc.read_catalog(write(KOI), "Kepler-9001") == system


def test_planetary_systems_with_several_solutions(write):
    notes = []
    system = alc.read_catalog(write(SYSTEMS), "hd9", notes=notes)
    b, d, c = system.planets
    assert (b.period, b.mass, b.radius, b.eccentricity, b.inclination) == (5, 7, 2.5, 0, 88.5)
    assert b.t0 + system.time_origin == 2458400.5 and (system.star.mass, system.star.distance) == (1, 30)
    assert (d.mass, d.t0) == (3, 0)
    assert (c.mass, c.period) == pytest.approx((635.7, 364.9), rel=1e-3) and 11 < c.radius < 15
    position, _ = alc.Model(system, coupling="none").state(2458000 - system.time_origin)
    assert sum(position[2] ** 2) ** 0.5 == pytest.approx(0.8, abs=1e-5)
    for words in (
        "other solutions",
        "d: the mass is an upper limit",
        "e: left out",
        "no epoch",
        "semi-major axis",
    ):
        assert words in " ".join(notes)


@pytest.mark.parametrize("form", ["pandas", "astroquery", "ascii.ipac", "votable", "ascii.tab"])
def test_other_forms_of_a_table(form, write, tmp_path):
    source = frame = pd.read_csv(io.StringIO(KOI), comment="#")
    if form == "astroquery":
        source = QTable(Table.from_pandas(frame))
        source["koi_period"] = source["koi_period"] * u.day
        source["sky_coord"] = SkyCoord([1] * len(frame), [2] * len(frame), unit="deg")
    elif form != "pandas":
        Table.from_pandas(frame).write(source := tmp_path / "table", format=form)
    assert alc.read_catalog(source, 9001, notes=[]) == alc.read_catalog(write(KOI), 9001, notes=[])


def test_hosts(write):
    assert alc.catalog_hosts(write(KOI)) == {"Kepler-9001": 3, "KOI-9003": 1, "KOI-9004": 1}
    assert alc.catalog_hosts(write(SYSTEMS)) == {"HD 9": 4}
    with pytest.raises(ValueError, match="no table of the NASA"):
        alc.catalog_hosts(write("t,rv\n1.5,2"))


@pytest.mark.parametrize(
    ("host", "message"),
    [
        ("Kepler-901", "nearest names are.*Kepler-9001"),
        (9002, "false positives"),
        (9003, "KOI-9003.*inside the star"),
    ],
)
def test_hosts_that_give_no_system(host, message, write):
    with pytest.raises(ValueError, match=message):
        alc.read_catalog(write(KOI), host, notes=[])


def test_a_catalogue_is_no_observation(system, write):
    with pytest.raises(ValueError, match="read_catalog"):
        alc.read_observations(write(KOI), system)
