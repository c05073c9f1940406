"""The same transits, written as different groups write them, all read back the same."""

import io

import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time

import analyticlc as alc

K = 2454833

MRT = """Title: Transit times
Authors: A test
Table: Mid-transit times
================================================================================
Byte-by-byte Description of file: table2.txt
--------------------------------------------------------------------------------
   Bytes Format Units   Label  Explanations
--------------------------------------------------------------------------------
   1- 13 A13    ---     Name   Planet name
  15- 17 I3     ---     Epoch  Transit number
  19- 29 F11.6  d       Tc     Mid-transit time; BJD-2454900
  31- 36 F6.3   min   E_Tc     Upper uncertainty in Tc
  38- 43 F6.3   min   e_Tc     Lower uncertainty in Tc
--------------------------------------------------------------------------------"""

README = """Byte-by-byte Description of file: table2.dat
--------------------------------------------------------------------------------
Byte-by-byte Description of file: table3.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label  Explanations
--------------------------------------------------------------------------------
   1-  7 F7.2   ---     KOI    Kepler Object of Interest
  14- 24 F11.6  d       tn     Expected time, BJD-2454900
  26- 34 F9.4   min     O-C    Observed minus calculated
  36- 42 F7.4   min   e_O-C    Uncertainty in O-C
--------------------------------------------------------------------------------
"""

VIZIER = """#Title: Transit times
#Column\tKOI\t(F7.2)\tKepler Object Identifier
#Column\ttn\t(F11.6)\tExpected time of mid-transit; BJD-2454900
recno\tKOI\tN\ttn\tO-C\te_O-C\tf_O-C\tTDV\te_TDV\tOut
 \t \t \td\tmin\tmin\t \t \t \t
-----\t---\t-\t--\t---\t-----\t-\t---\t---\t--"""

# The planets, the lines above the data, and the line for one transit.
LAYOUTS = {
    "times alone": ("c", "", lambda r: f"{r.t:.6f}"),
    "time and error": ("c", "", lambda r: f"{r.t + K:.6f} {r.e:.6f}"),
    "numpy's savetxt": ("b", "# n t err", lambda r: f"{r.n:.18e} {r.t:.18e} {r.e:.18e}"),
    "Fortran exponents": ("b", "", lambda r: f"{r.t:.12E} {r.e:.5E}".replace("E", "D")),
    "calculated, O-C, error": ("b", "", lambda r: f"{r.c - 67:.7f} {r.oc:.7f} {r.e:.6f}"),
    "calculated, observed, error": ("b", "", lambda r: f"{r.c - 67:.7f} {r.t - 67:.7f} {r.e:.6f}"),
    "observed, O-C, error": ("b", "", lambda r: f"{r.n} {r.t - 67:.7f} {r.oc:.7f} {r.e:.6f}"),
    "observed, error, O-C": ("b", "", lambda r: f"{r.n} {r.t - 67:.7f} {r.e:.6f} {r.oc * 1440:.2f}"),
    "nameless minutes": ("c", "", lambda r: f"{r.n} {r.c:.6f} {r.oc * 1440:.3f} {r.e * 1440:.3f}"),
    "nameless sides": ("c", "", lambda r: f"{r.n} {r.t:.6f} {-0.9 * r.e:.6f} {1.1 * r.e:.6f}"),
    "planet index first": ("bcd", "", lambda r: f"{'bcd'.index(r.p)} {r.n} {r.t + 4833:.6f} {r.e:.6f}"),
    "one after another": ("bcd", "", lambda r: f"{r.t:.6f},{r.e:.6f}"),
    "a title of three words": ("c", "# Kepler-9999 transit times", lambda r: f"{r.n} {r.t:.6f} {r.e:.6f}"),
    "a count first": ("c", "30", lambda r: f"{r.n} {r.t:.6f} {r.e:.6f}"),
    "pandas without names": ("c", ",0,1", lambda r: f"{r.n + 1},{r.t:.6f},{r.e:.6f}"),
    "listed columns": (
        "c",
        "# Column 1: O-C (min)\n# Column 2: error (min)\n# Column 3: calculated time",
        lambda r: f"{r.oc * 1440:.3f} {r.e * 1440:.3f} {r.c:.6f}",
    ),
    "epoch tc unc": ("d", "epoch tc unc ", lambda r: f"{r.n}  {r.t + K - 2450000}  {r.e}  "),
    "epoch is a time": ("d", "Epoch,sigma", lambda r: f"{r.t + K},{r.e}"),
    "errors in unstated minutes": (
        "b",
        "N T0 sigma_T0 lc_type",
        lambda r: f"{r.n} {r.t:.6f} {r.e * 1440:.3f} LC",
    ),
    "errors in unstated seconds": ("b", "N,Tmid,err", lambda r: f"{r.n},{r.t:.6f},{r.e * 86400:.1f}"),
    "errors in unstated hours": ("b", "N,Tmid,err", lambda r: f"{r.n},{r.t:.6f},{r.e * 24:.5f}"),
    "units after spaces": (
        "c",
        "# Epoch Tmid [BJD - 2454900] err [s]",
        lambda r: f"{r.n} {r.t - 67:.6f} {r.e * 86400:.1f}",
    ),
    "names of several words": (
        "c",
        "Transit number   Mid-transit time   Uncertainty (min)",
        lambda r: f"{r.n} {r.t:.6f} {r.e * 1440:.3f}",
    ),
    "a row of units": (
        "c",
        "Epoch,Time,Error\n,(BJD-2454900),(min)",
        lambda r: f"{r.n},{r.t - 67:.6f},{r.e * 1440:.3f}",
    ),
    "MJD": ("c", "MJD,dMJD", lambda r: f"{r.t + K - 2400000.5:.6f},{r.e:.6f}"),
    "MJD misnamed": ("c", "MJD,dMJD", lambda r: f"{r.t + K - 2400000:.6f},{r.e:.6f}"),
    "a round origin": ("bc", "planet,t,dt", lambda r: f"{r.p},{r.t + K - 2455000:.6f},{r.e:.6f}"),
    "an odd origin in a comment": (
        "c",
        "# Times are BJD - 2454950\nt,err",
        lambda r: f"{r.t - 117:.6f},{r.e:.6f}",
    ),
    "calendar dates": (
        "d",
        "mid-time,error",
        lambda r: f"{Time(K, r.t, format='jd', scale='tdb').isot},{r.e:.6f}",
    ),
    "upper and lower": (
        "bc",
        "planet,epoch,tc,tc_err_lower,tc_err_upper",
        lambda r: f"{r.p},{r.n},{r.t},{0.8 * r.e},{1.2 * r.e}",
    ),
    "an interval": ("c", "tc,tc_lower,tc_upper", lambda r: f"{r.t},{r.t - 0.8 * r.e},{r.t + 1.2 * r.e}"),
    "time of minimum": ("c", "T_min,1sigma", lambda r: f"{r.t},{r.e}"),
    "numbers that touch": ("b", "", lambda r: f"{r.c:12.7f}{r.oc:10.7f} {r.e:.6f}"),
    "signed sides": ("c", "n,T0,+err,-err", lambda r: f"{r.n},{r.t},{0.8 * r.e},{-1.2 * r.e}"),
    "sides as letters": ("c", "n,T0,err_m,err_p", lambda r: f"{r.n},{r.t},{0.8 * r.e},{1.2 * r.e}"),
    "archive sides": ("c", "tmid,tmiderr1,tmiderr2", lambda r: f"{r.t + K},{0.8 * r.e},{-1.2 * r.e}"),
    "error in the cell": (
        "c",
        "Epoch\tMidtime (BJD_TDB)\tO-C (s)",
        lambda r: f"{r.n}\t{r.t + K:.6f} +or- {r.e:.6f}\t{r.oc * 86400:.0f} +or- {r.e * 86400:.0f}",
    ),
    "plus-minus among spaces": ("c", "n time error", lambda r: f"{r.n} {r.t:.6f} ± {r.e:.6f}"),
    "last digits": ("c", "n time", lambda r: f"{r.n} {r.t:.6f}({r.e * 1e6:.0f})"),
    "LaTeX": (
        "bc",
        "\\begin{tabular}{ccc}\nPlanet & $N$ & $T_{\\rm mid}$ \\\\\n\\hline",
        lambda r: f"{r.p} & ${r.n}$ & ${r.t:.6f}^{{+{1.1 * r.e:.6f}}}_{{-{0.9 * r.e:.6f}}}$ \\\\",
    ),
    "Markdown": (
        "c",
        "|  | T_mid | Uncertainty (days) | Time System | # | Reference |\n|---:|---:|---:|:--|:--|:--|",
        lambda r: f"| {r.n + 700} | {r.t + 4833:.6f} | {r.e:.6f} | BJD_TDB | 1 | 2016AJ....151..138R |",
    ),
    "ETD": (
        "b",
        "Kepler-9999 b\nHJDmid = 2454968.407 + 7.31642 x E\n\n"
        "#;HJDmid;HJDmid Error;Epoch;O-C;D (min);D Error;Depth;Depth Error;band;DQ;Author",
        lambda r: (
            f"{r.n + 2};{r.t + K - 2400000:.6f};{r.e:.6f};{r.n};{r.oc:.4f};"
            f"{r.dur * 1440:.1f};2.1;0.012;0.001;R;3;A. B., C"
        ),
    ),
    "ExoClock": (
        "bc",
        "Planet,T_mid_BJD_TDB,T_mid_unc,Source,ID",
        lambda r: (
            f"Kepler-9999{r.p},{r.t + K:.6f},{r.e:.6f},{'space' if r.n % 3 else 'literature'},obs_{r.n}"
        ),
    ),
    "AAS machine-readable": (
        "bcd",
        MRT,
        lambda r: f"Kepler-9999 {r.p} {r.n:3d} {r.t - 67:11.6f} {r.e * 1584:6.3f} {r.e * 1296:6.3f}",
    ),
    "VizieR": (
        "bc",
        VIZIER,
        lambda r: (
            f"1\t9999.0{ord(r.p) - 97}\t{r.n}\t{r.c - 67:.6f}\t"
            f"{r.oc * 1440:.3f}\t{r.e * 1440:.3f}\t \t0.01\t0.02\t0"
        ),
    ),
    "t_n and TTV_n": (
        "bc",
        "KOI n t_n TTV_n sigma_n",
        lambda r: f"9999.0{ord(r.p) - 97} {r.n} {r.c - 67:.6f} {r.oc:.6f} {r.e:.6f}",
    ),
    "TTV in minutes beside measured times": (
        "b",
        "time,ttv [min],err",
        lambda r: f"{r.t:.6f},{r.oc * 1440:.3f},{r.e * 1440:.3f}",
    ),
    "TTV in hours beside calculated times": (
        "b",
        "time,ttv_hours,ttv_err",
        lambda r: f"{r.c:.6f},{r.oc * 24:.5f},{r.e * 24:.5f}",
    ),
    "model beside the data": (
        "b",
        "n,t_model,t_obs,t_err,residual",
        lambda r: f"{r.n},{r.c + 0.01 * np.sin(r.n):.6f},{r.t:.6f},{r.e:.6f},0.001",
    ),
    "O and C": ("b", "E,C,O,err", lambda r: f"{r.n},{r.c:.6f},{r.t:.6f},{r.e:.6f}"),
    "labels of two words": (
        "bc",
        "Planet N Tc eTc",
        lambda r: f"Kepler-9999 {r.p} {r.n} {r.t:.6f} {r.e:.6f}",
    ),
    "references in words": (
        "c",
        "N Tc eTc Reference",
        lambda r: f"{r.n} {r.t:.6f} {r.e:.6f} {'Survey et al. 2010' if r.n % 4 else 'This work'}",
    ),
    "comments at line ends": (
        "c",
        "% times",
        lambda r: f"{r.n} {r.t:.6f} {r.e:.6f}" + " # spot at 0.3" * int(r.n % 5 == 0),
    ),
    "tabs that only align": (
        "b",
        "N\tTc\t\terr",
        lambda r: f"{r.n}\t{r.t:.6f}\t" + "\t" * int(r.n < 9) + f"{r.e:.6f}",
    ),
    "another language": (
        "c",
        "Nummer;Zeitpunkt;Fehler",
        lambda r: f"{r.n};{r.t:.6f};{r.e:.6f}".replace(".", ","),
    ),
    "decimal commas among spaces": ("c", "", lambda r: f"{r.t:.6f} {r.e:.6f}".replace(".", ",")),
}


def check(found, transits, names, errors=True):
    assert list(found) == list(names)
    for name in names:
        assert found[name].number.tolist() == [r.n for r in transits[name]]
        np.testing.assert_allclose(found[name].time, [r.t for r in transits[name]], rtol=0, atol=2e-6)
        assert found[name].errors_estimated != errors
        if errors:
            np.testing.assert_allclose(found[name].error, [r.e for r in transits[name]], rtol=2e-3)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("read", [alc.read_transit_times, alc.read_observations])
def test_layout(layout, read, system, transits, write):
    names, header, line = LAYOUTS[layout]
    path = write("\n".join([header, *(line(r) for name in names for r in transits[name])]))
    check(read(path, system), transits, names, errors=layout != "times alone")


@pytest.mark.parametrize(
    ("header", "separator", "blank"),
    [
        ("#b,,c,,d,\n#t,err,t,err,t,err", ",", ""),
        ("t_b,err_b,t_c,err_c,t_d,err_d", ",", "nan"),
        ("b,b_err,c,c_err,d,d_err", ",", ""),
        ("", " ", ""),
        ("", "\t", "0"),
    ],
)
def test_planets_side_by_side(header, separator, blank, system, transits, write):
    cells = [
        [f"{r.t:.6f}{separator}{r.e:.6f}" for r in transits[name]] + [blank + separator + blank] * 60
        for name in "bcd"
    ]
    rows = [separator.join(row) for row in zip(*cells, strict=False)][:60]
    check(alc.read_transit_times(write("\n".join([header, *rows])), system), transits, "bcd")


@pytest.mark.parametrize("title", ["# planet {}", "Kepler-9999 {}\nn time error", ""])
def test_planets_in_blocks(title, system, transits, write):
    blocks = [[title.format(name), *(f"{r.n} {r.t:.6f} {r.e:.6f}" for r in transits[name])] for name in "cbd"]
    check(alc.read_transit_times(write("\n\n".join(map("\n".join, blocks))), system), transits, "bcd")


def test_planets_mixed_without_labels(system, transits, write):
    """The last transit of c falls within 20 minutes of one of b, so it is given to neither."""
    rows = sorted((r for name in "bcd" for r in transits[name]), key=lambda r: r.t)
    found = alc.read_transit_times(write("".join(f"{r.t - 67} {r.e}\n" for r in rows)), system)
    check(found, transits | {"c": transits["c"][:-1]}, "bcd")
    assert "1 time of no single planet" in " ".join(found.notes)


def test_each_source_has_its_own_habit(system, transits, write):
    first, second = transits["b"][:30], transits["b"][30:]
    rows = [f"one,{r.c + K:.6f},,{r.oc},{r.e}" for r in first] + [
        f"two,{r.t + K:.6f},{r.e},{r.oc},1" for r in second
    ]
    path = write("\n".join(["source,Tmid,Tmid_err,O-C_(days),O-C_err_(days)", *rows]))
    check(alc.read_transit_times(path, system), transits, "b")


@pytest.mark.parametrize(
    "form",
    [
        "ascii.ecsv",
        "ascii.ipac",
        "ascii.rdb",
        "ascii.fixed_width",
        "ascii.latex",
        "ascii.rst",
        "votable",
        "fits",
        "table",
        "frame",
    ],
)
def test_tables_that_astropy_writes(form, system, transits, tmp_path):
    rows = transits["b"] + transits["c"]
    table = Table({"planet": [r.p for r in rows], "tc": [r.t for r in rows], "tc_err": [r.e for r in rows]})
    if form in ("ascii.ecsv", "ascii.ipac", "votable", "fits", "table"):
        table["tc_err"] = table["tc_err"] * 24
        table["tc_err"].unit = "h"
    source = {"table": table, "frame": table.to_pandas()}.get(form, tmp_path / "times")
    if form not in ("table", "frame"):
        table.write(source, format=form)
    check(alc.read_transit_times(source, system), transits, "bc")


@pytest.mark.parametrize("has_readme", [True, False])
def test_a_cds_table_of_many_stars(has_readme, system, transits, write):
    """Flags leave blanks between the columns, and only the ephemerides tell which KOI is the system."""
    rows = [
        (4000 + koi + 0.01, n, 70 + n * (3 + koi / 3), 1.5 * (-1) ** n, 4.0)
        for koi in range(40)
        for n in range(20)
    ]
    for name in "bc":
        rows += [
            (77 + (ord(name) - 97) / 100, r.n, r.c - 67, r.oc * 1440, r.e * 1440) for r in transits[name]
        ]
    lines = [
        f"{k:7.2f} {n:4d} {c:11.6f} {oc:9.4f} {e:7.4f} {'*' if n % 9 == 3 else ' '} {oc / 99:5.2f}"
        for k, n, c, oc, e in rows
    ]
    if has_readme:
        write(README, "ReadMe")
    found = alc.read_transit_times(write("\n".join(lines), "table3.dat"), system)
    check(found, transits, "bc")
    assert ("'O-C'" in " ".join(found.notes)) == has_readme


def test_uploads_in_different_origins(system, transits):
    uploads = []
    for name, shift in (("d", K), ("b", -67)):
        uploads.append(io.BytesIO("".join(f"{r.t + shift} {r.e}\n" for r in transits[name]).encode()))
        uploads[-1].name = f"{name}.tt"
    found = alc.read_transit_times(uploads, system)
    check(found, transits, "bd")
    assert any(note.startswith("b.tt") and "2454900" in note for note in found.notes)


@pytest.mark.parametrize(
    ("names", "scale"),
    [("Dur_m,eDur_m", 1440), ("T14,sigma_T14", 1440), ("duration,error", 24), ("T14 (d),e_T14", 1)],
)
def test_durations(names, scale, system, transits, write):
    rows = [f"{r.t},{r.e},{r.dur * scale if r.n != 4 else ''},{0.002 * scale}" for r in transits["c"]]
    found = alc.read_transit_times(write("\n".join([f"time,error,{names}", *rows])), system)
    check(found, transits, "c")
    np.testing.assert_allclose(found["c"].duration, [r.dur if r.n != 4 else np.nan for r in transits["c"]])
    np.testing.assert_allclose(found["c"].duration_error[found["c"].number != 4], 0.002)
