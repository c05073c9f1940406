"""Reads light curves: Kepler, K2 and TESS FITS files, and text tables of flux or magnitude."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analyticlc.checks import number, refuse
from analyticlc.data import expected
from analyticlc.data.arrays import Floats, scatter
from analyticlc.data.columns import Columns, Keywords, Mask, Sheet
from analyticlc.data.merging import Arrays, check_system, joined, read_each, with_errors
from analyticlc.data.observations import LightCurve
from analyticlc.data.series_columns import on_axis, rows_of_star, time_column, value_columns
from analyticlc.data.tables.sources import Source, load
from analyticlc.data.tables.table import Column, Table, quoted
from analyticlc.data.tables.units import SCALES
from analyticlc.system import System

ROLES = ("time", "flux", "magnitude", "error", "exposure", "segment", "planet", "flag")
MAX_CADENCE = 1 / 24  # days; points further apart are taken as snapshots
_BEST_FIRST = ("pdcsap", "pdc", "kspsap", "det", "detrended", "corr", "corrected", "fcor", "sap", "raw")


def read_light_curve(
    paths: Source,
    system: System,
    *,
    exposure: float | None = None,
    time_origin: float | None = None,
    columns: Columns | None = None,
    units: Mapping[str, str] | None = None,
    where: Mapping[Any, Any] | None = None,
) -> LightCurve:
    """Read one or many light curves as one, in relative flux, without the cadences that have a quality flag.

    Each file is divided by its median, and stellar trends are left in. Where a telescope has two cadences at
    once, only the shorter is kept.

    Args:
        paths: as `path` for `read_transit_times`; also a folder, or a pattern such as "kplr*.fits".
        system, time_origin, where: as for `read_transit_times`.
        exposure: in days. By default it is the file's, or else the spacing of the points.
        columns: a column's name, or its place from 0, for any of "time", "flux", "magnitude", "error",
            "exposure", "segment", "planet" (the star's name) and "flag"; None to do without one.
        units: "relative", "ppm", "ppt" or "%" for "flux" and "error"; "mag" or "mmag" for "magnitude";
            "d", "min" or "s" for "exposure".
    """
    return light_curve_in(load(paths), system, Keywords(time_origin, columns, units, where), exposure)


def light_curve_in(
    tables: Iterable[Table], system: System, keywords: Keywords, exposure: float | None = None
) -> LightCurve:
    """The light curve in some tables."""
    check_system(system)
    keywords.check(ROLES)
    if exposure is not None and not 0 <= number("reader", "exposure", exposure) <= 1:
        refuse("reader", "exposure", exposure, "it must be from 0 to 1, in days")
    telescopes: list[str] = []
    targets: dict[tuple[str, str], str] = {}

    def read(sheet: Sheet) -> Arrays:
        telescopes.append(_telescope(sheet.table, targets))
        return _read(sheet, system, exposure)

    parts, summary = read_each(tables, keywords, "flux", read)
    for before, part in zip(parts, parts[1:], strict=False):
        part["segment"] += before["segment"].max() + 1
    whole = joined(_shortest_cadence(parts, telescopes, summary), "flux", summary)
    estimated = with_errors(whole, "error", "flux", whole["segment"], summary)
    return LightCurve(**whole, errors_estimated=estimated, notes=summary)


def _telescope(table: Table, targets: dict[tuple[str, str], str]) -> str:
    """The telescope that a file names. Files from one catalogue must all be of one star."""
    target = str(table.keywords.get("OBJECT") or "")
    telescope = str(table.keywords.get("TELESCOP") or "")
    first = targets.setdefault((telescope, target[:3]), target)
    if target != first and target[:3] in ("KIC", "EPI", "TIC"):
        raise ValueError(f"it is of {quoted(target)}, but an earlier file is of {quoted(first)}")
    return telescope


def _read(sheet: Sheet, system: System, exposure: float | None) -> Arrays:
    time = time_column(sheet)
    column = _brightness(sheet, time)
    errors = sheet.errors(column)
    keep = sheet.usable(
        rows_of_star(sheet, system), [time.values, column.values], [errors[0] if errors else None]
    )
    keep = sheet.unflagged(keep)
    sheet.require(keep.sum())
    sigma = errors[0][keep] if errors else np.full(keep.sum(), np.nan)
    flux, error = _as_flux(
        sheet, column, column.values[keep], sigma, errors[1] if errors else column, time.values[keep]
    )
    segment = _segments(sheet, keep, time.values[keep], flux)
    for label in np.unique(segment):
        rows = segment == label
        level = np.median(flux[rows])
        if level <= 0:
            raise ValueError(f"{column} has a median of {level:.3g}, but it must be positive; pass units")
        if abs(level - 1) > 0.03:
            flux[rows], error[rows] = flux[rows] / level, error[rows] / level
            sheet.note("Divided the flux by its median, in each file or segment.")
    bounded = np.clip(flux, *np.quantile(flux, [0.001, 0.99]))
    times = on_axis(sheet, time, keep, system, (bounded, expected.dips, 8.0))
    exposures = (
        np.full(len(times), float(exposure)) if exposure is not None else _exposures(sheet, keep, times)
    )
    return {"time": times, "flux": flux, "error": error, "exposure": exposures, "segment": segment}


def _brightness(sheet: Sheet, time: Column) -> Column:
    """The column of flux or magnitude: plain flux, or else the most corrected that a pipeline gives."""

    def rank(column: Column) -> tuple[object, ...]:
        heading = sheet.meaning[column]
        kinds = [place for place, word in enumerate(_BEST_FIRST) if word in heading.words]
        return (
            heading.is_predicted,
            heading.strange - len(kinds),
            min(kinds, default=-1),
            not sheet.error_columns(column),
        )

    found = (
        sheet.all("magnitude")
        if sheet.settled.get("magnitude")
        else sheet.all("flux") or sheet.all("magnitude")
    )
    if not found:
        return value_columns(sheet, time, ("flux",))[0]
    chosen = min(found, key=rank)
    if len(found) > 1:
        sheet.note(f"Took the flux from {chosen}; columns chooses another.")
    return chosen


def _as_flux(
    sheet: Sheet, column: Column, values: Floats, errors: Floats, error_column: Column, times: Floats
) -> tuple[Floats, Floats]:
    """Flux and its error, from flux, from its departure from 1, or from magnitudes."""
    level = float(np.median(values))
    if sheet.meaning[column].quantity == "magnitude" or "mag" in (
        column.unit.lower(),
        sheet.meaning[column].unit,
    ):
        unit = sheet.unit(column, "magnitude", "magnitude") or "mag"
        flux = 10 ** (-0.4 * np.clip((values - level) * SCALES["magnitude"][unit], -50, 50))
        errors = errors * SCALES["magnitude"][sheet.unit(error_column, "error", "magnitude") or unit]
        sheet.note(f"Turned the magnitudes in {column} into flux.")
        return flux, 0.4 * np.log(10) * flux * errors
    unit = sheet.unit(column, "flux", "flux")
    if not column.name and not unit and "flux" not in sheet.settled and 3 < level < 22:
        raise ValueError(
            f"{column} could be flux or magnitudes; pass columns={{'magnitude': {column.position}}} or 'flux'"
        )
    is_departure = level < 2 * np.quantile(np.abs(values - level), 0.9) or level == 0
    if is_departure and not unit:
        noise = scatter(times, values)
        if 0.03 < noise < 20:
            raise ValueError(
                f"{column} lies about 0 in no stated unit; pass units={{'flux': 'ppt'}}, 'ppm' or '%'"
            )
        unit = "ppm" if noise >= 20 else "relative"
        sheet.note(f"Took {column} as the departure from a flux of 1 ({unit}); if it isn't, pass units.")
    scale = SCALES["flux"][unit or "relative"]
    error_scale = SCALES["flux"][sheet.unit(error_column, "error", "flux") or unit or "relative"]
    if error_scale != scale and not is_departure:
        error_scale *= level * scale
    return values * scale + is_departure, errors * error_scale


def _segments(sheet: Sheet, keep: Mask, times: Floats, flux: Floats) -> NDArray[np.int64]:
    """Numbers from 0 for the parts of a file: by a column, or else at gaps across which the level jumps."""
    for column in sheet.all("segment", numeric=False)[:1] or sheet.all("instrument", numeric=False)[:1]:
        labels = np.unique(column.labels[keep].astype(str), return_inverse=True)
        if len(labels[0]) <= 1000:
            return labels[1].astype(np.int64)
    segment = np.zeros(len(times), dtype=np.int64)
    order = np.argsort(times, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(times[order]) > 0.5) + 1)
    if not sheet.table.keywords and len(parts) <= 1000 and min(map(len, parts)) >= 20:
        levels = np.array([np.median(flux[rows]) for rows in parts])
        jumps = np.cumsum(np.abs(np.diff(levels, prepend=levels[0])) > 0.02 * np.abs(levels))
        segment[order] = np.repeat(jumps, [len(rows) for rows in parts])
    return segment


def _exposures(sheet: Sheet, keep: Mask, times: Floats) -> Floats:
    """Each point's exposure in days: from a column, the header, or the spacing of its neighbours."""
    cadence = _cadence(times)
    for column in sheet.all("exposure")[:1]:
        values = np.nan_to_num(column.values[keep]).clip(0)
        unit = sheet.unit(column, "exposure", "time")
        if not unit:
            steps = np.diff(np.unique(times))
            longest = 1.5 * min(np.median(steps) if len(steps) else 1.0, 0.1)
            unit = next(
                (u for u in ("days", "minutes") if np.median(values) * SCALES["time"][u] < longest), "seconds"
            )
            sheet.note(f"Took {column} to be in {unit}; if it isn't, pass units.")
        return values * SCALES["time"][unit]
    stated = sheet.table.keywords.get("TIMEDEL")
    if isinstance(stated, float) and 0 < stated < MAX_CADENCE:
        return np.full(len(times), stated)
    minutes = ", ".join(
        f"{value:g}"
        for value in sorted(
            {float(f"{v * 1440:.2g}") for v in np.quantile(cadence, [0.02, 0.5, 0.98], method="nearest")}
        )
    )
    sheet.note(
        f"Took the exposure from the spacing of the points, {minutes} min; if it differs, pass exposure."
    )
    return cadence


def _cadence(times: Floats) -> Floats:
    """The spacing that each point shares with its neighbours; 0 where they are far apart or uneven."""
    from scipy.ndimage import median_filter

    distinct, place = np.unique(times, return_inverse=True)
    if len(distinct) < 3:
        return np.zeros(len(times))
    steps = np.diff(distinct)
    usual = median_filter(steps, size=min(15, len(steps)), mode="mirror")
    if np.mean(np.abs(steps - usual) < 0.2 * usual) < 0.6:
        return np.zeros(len(times))
    before, after = np.append(usual[0], usual), np.append(usual, usual[-1])
    nearest = np.minimum(np.append(np.inf, steps), np.append(steps, np.inf))
    cadence = np.where(np.abs(before - nearest) < np.abs(after - nearest), before, after)
    return np.where(cadence <= MAX_CADENCE, cadence, 0.0)[place]


def _shortest_cadence(parts: list[Arrays], telescopes: list[str], notes: list[str]) -> list[Arrays]:
    """The files without the long exposures that a telescope also gives as short ones: the same photons."""
    kept, dropped = [], 0
    for part, telescope in zip(parts, telescopes, strict=True):
        length = part["exposure"]
        shorter = [
            p["time"]
            for p, other in zip(parts, telescopes, strict=True)
            if telescope and other == telescope and p["exposure"][0] < 0.6 * length[0]
        ]
        inside = np.sort(np.concatenate([[], *shorter]))
        covered = np.searchsorted(inside, part["time"] + length / 2) > np.searchsorted(
            inside, part["time"] - length / 2
        )
        kept.append({name: array[~covered] for name, array in part.items()})
        dropped += covered.sum()
    if dropped:
        notes.append(f"Dropped {dropped} long exposures that shorter ones cover.")
    return kept
