import numpy as np
import pytest
from astropy.time import Time

import analyticlc as alc

K = 2454833
TIMES = 2000 + 37.3 * np.arange(20)
NORTH, EAST = 3 * np.sin(TIMES), 5 * np.cos(TIMES / 7)

LAYOUTS = {
    "own names": ("time,north,east,north_error,east_error", lambda t, n, e: f"{t},{n},{e},0.5,0.7"),
    "no header": ("", lambda t, n, e: f"{t + K} {n} {e} 0.5 0.7"),
    "no header, errors between": ("", lambda t, n, e: f"{t + K} {n} 0.5 {e} 0.7"),
    "mas": ("BJD,dRA (mas),err,dDec (mas),err", lambda t, n, e: f"{t + K},{e / 1e3},0.0007,{n / 1e3},0.0005"),
    "orbitize": (
        "# offsets in mas\nMJD,raoff,raoff_err,decoff,decoff_err",
        lambda t, n, e: f"{t + K - 2400000.5},{e / 1e3},0.0007,{n / 1e3},0.0005",
    ),
    "Greek": ("JD;Δα cos δ [µas];Δδ [µas];σ_α;σ_δ", lambda t, n, e: f"{t + K};{e};{n};0.7;0.5"),
    "years": (
        "epoch RA*cos(dec)[arcsec] e_RA DE[arcsec] e_DE",
        lambda t, n, e: f"{Time(t + K, format='jd', scale='tdb').jyear} {e / 1e6} 7e-7 {n / 1e6} 5e-7",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("read", [alc.read_astrometry, alc.read_observations])
def test_layout(layout, read, system, write):
    header, line = LAYOUTS[layout]
    found = read(write("\n".join([header, *map(line, TIMES, NORTH, EAST)])), system)
    np.testing.assert_allclose([found.time, found.north, found.east], [TIMES, NORTH, EAST], rtol=0, atol=1e-6)
    assert found.north_error == pytest.approx(0.5) and found.east_error == pytest.approx(0.7)


def test_one_error_serves_both_axes(system, write):
    found = alc.read_astrometry(
        write("bjd,ra,dec,sigma\n2456000.1,1,2,0.5\n2456100.1,3,4,0.6"), system, units={"north": "mas"}
    )
    assert (found.north.tolist(), found.east.tolist()) == ([2000, 4000], [1000, 3000])
    assert found.north_error.tolist() == found.east_error.tolist() == [500, 600]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "bjd,ra,dec\n2456000.1,286.80847,49.316399\n2456100.1,286.808471,49.3163991",
            "positions, not offsets",
        ),
        ("bjd,x,y\n2456000.1,1.5,2\n2456100.1,3,4", "Pass columns"),
        ("time,north,east\n2016.1,1.5,2\n2017.3,3,4", "years or days"),
    ],
)
def test_what_stays_unclear_is_named(text, message, system, write):
    with pytest.raises(ValueError, match=message):
        alc.read_astrometry(write(text), system)
