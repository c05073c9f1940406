"""Reads a file of observations whose kind is not stated."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from analyticlc.data.archive import is_archive_table
from analyticlc.data.astrometry import astrometry_in
from analyticlc.data.columns import Columns, Keywords, Sheet
from analyticlc.data.light_curves import light_curve_in
from analyticlc.data.merging import check_system
from analyticlc.data.observations import Observations
from analyticlc.data.radial_velocities import radial_velocities_in
from analyticlc.data.tables.sources import Source, load, naming
from analyticlc.data.tables.table import Table
from analyticlc.data.transit_times import transit_times_in
from analyticlc.system import System

_READERS: dict[str, Callable[[list[Table], System, Keywords], Observations]] = {
    "transit times": transit_times_in,
    "a light curve": light_curve_in,
    "radial velocities": radial_velocities_in,
    "astrometry": astrometry_in,
}
_NAMED_BY = {
    "velocity": "radial velocities",
    "flux": "a light curve",
    "offset": "transit times",
    "duration": "transit times",
    "magnitude": "a light curve",
}


def read_observations(
    path: Source,
    system: System,
    *,
    time_origin: float | None = None,
    columns: Columns | None = None,
    units: Mapping[str, str] | None = None,
    where: Mapping[Any, Any] | None = None,
) -> Observations:
    """Read transit times, a light curve, radial velocities or astrometry, whichever the file holds.

    The kind is told from the names of the columns, or else from their values. Several files must be of one
    kind. The arguments are those of the reader for that kind.
    """
    check_system(system)
    keywords = Keywords(time_origin, columns, units, where)
    keywords.check(None)
    tables = list(load(path))
    kinds = {}
    for table in tables:
        with naming(table.name):
            kinds[_kind(Sheet(table, keywords, ""), system)] = table.name
    if len(kinds) > 1:
        raise ValueError(
            " and ".join(f"{name} holds {kind}" for kind, name in kinds.items()) + "; read them apart"
        )
    return _READERS[next(iter(kinds))](tables, system, keywords)


def _kind(sheet: Sheet, system: System) -> str:
    if is_archive_table(sheet.table):
        raise ValueError("it is a table of planets, not of observations; read it with read_catalog")
    for quantity, kind in _NAMED_BY.items():
        if sheet.all(quantity):
            return kind
    if sheet.all("north") and sheet.all("east"):
        return "astrometry"
    numeric = [column for column in sheet.unnamed() if column.is_numeric and not column.is_whole]
    times = sheet.all("time")[:1] or numeric[:1]
    values = [column.known for column in numeric if column not in times]
    if not times or not values or _is_once_an_orbit(sheet, times[0].known, system):
        return "transit times"
    level, spread = np.median(values[0]), np.std(values[0])
    is_dense = len(values[0]) >= 50 and np.median(np.abs(np.diff(times[0].known))) < 0.05
    if is_dense and (spread < 0.1 * level or len(values[0]) > 1000):
        return "a light curve"
    signed = [bool(np.mean(array > 0) < 0.8) for array in values]
    if signed[:4] in ([True, True, False, False], [True, False, True, False]) or signed == [
        True,
        True,
        False,
    ]:
        return "astrometry"
    if len(values) > 1 and not signed[1] and np.median(values[1]) > 0.2 or signed == [True]:
        return "radial velocities"
    raise ValueError(
        "its columns have no names, and its values fit no planet's transits and no other kind of data clearly; "
        "add a header such as 'time, rv, error', or use the reader for its kind"
    )


def _is_once_an_orbit(sheet: Sheet, times: np.ndarray, system: System) -> bool:
    """Whether successive times are mostly whole periods apart, or the reader finds them on an ephemeris."""
    steps = np.abs(np.diff(times))
    for planet in system.planets:
        cycles = steps[steps > 0] / planet.period
        if len(cycles) >= 3 and np.median(np.abs(cycles - np.rint(cycles).clip(1))) < 0.02:
            return True
    if len(times) > 20_000:
        return False
    try:
        found = transit_times_in([sheet.table], system, Keywords(sheet.keywords.time_origin))
    except ValueError:
        return False
    return 2 * sum(len(set(series.number)) for series in found.values()) > len(times) or bool(
        sheet.all("planet", numeric=False)
    )
