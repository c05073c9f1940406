"""Reads transit times, with their durations where a file has them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analyticlc.checks import refuse
from analyticlc.data import tracks
from analyticlc.data.arrays import Floats, off_line
from analyticlc.data.columns import Columns, Keywords, Mask, Sheet
from analyticlc.data.expected import central_duration
from analyticlc.data.matching import Match, NoMatchError, Reading, match
from analyticlc.data.merging import Journal, check_system
from analyticlc.data.observations import TransitSeries, TransitTimes
from analyticlc.data.origins import Axis, describe
from analyticlc.data.tables.sources import Source, load, naming
from analyticlc.data.tables.table import Table
from analyticlc.data.transit_columns import find_blocks
from analyticlc.data.transit_units import DAYS, duration_unit, error_unit, offset_unit, timing_noise
from analyticlc.system import System

ROLES = ("time", "error", "offset", "duration", "duration_error", "planet", "flag")


class _Rows(NamedTuple):
    """Transits of one planet in days, with NaN for what the file doesn't give."""

    number: NDArray[Any]
    time: Floats
    error: Floats
    duration: Floats
    duration_error: Floats


def read_transit_times(
    path: Source,
    system: System,
    *,
    planet: str | None = None,
    time_origin: float | None = None,
    columns: Columns | None = None,
    units: Mapping[str, str] | None = None,
    where: Mapping[Any, Any] | None = None,
) -> TransitTimes:
    """Read measured transit times, sort them by planet, and number them from each planet's `t0`.

    Each series goes to the planet whose ephemeris it fits, in the time origin in which the transits line up.
    The result's `notes` tell what was inferred and dropped. What stays ambiguous raises a `ValueError` that
    names the keyword which settles it.

    Args:
        path: a path, an open file, a pandas or astropy table, or a list of these.
        system: gives the ephemerides and the time axis.
        planet: the name of the only planet to look for.
        time_origin: the BJD for which the file's time 0 stands.
        columns: a column's name, or its place from 0, for any of "time", "error", "offset" (an O-C),
            "duration", "duration_error", "planet" and "flag"; None to do without one.
        units: "d", "h", "min" or "s" for any of the same.
        where: the value, or list of values, that rows must have in some columns.
    """
    return transit_times_in(list(load(path)), system, Keywords(time_origin, columns, units, where), planet)


def transit_times_in(
    tables: list[Table], system: System, keywords: Keywords, planet: str | None = None
) -> TransitTimes:
    """The transit times in some tables. One that holds none of the system's is left out, unless all are."""
    check_system(system)
    keywords.check(ROLES)
    if planet is not None and planet not in system:
        refuse("reader", "planet", planet, f"it must be among {[one.name for one in system.planets]}")
    parts, journal, failures = defaultdict(list), Journal(), []
    for table in tables:
        with naming(table.name):
            sheet = Sheet(table, keywords, "time")
            try:
                for name, rows in _read(sheet, system, planet):
                    parts[name].append(rows)
            except NoMatchError as error:
                failures.append(f"{table.name}: {error}")
                sheet.notes = ["Left out, as it holds no transits of this system."]
        journal.add(sheet)
    if not parts:
        raise ValueError(failures[0])
    summary = journal.notes()
    names = [one.name for one in system.planets if one.name in parts]
    return TransitTimes({name: _merged(name, parts[name], summary) for name in names}, notes=summary)


def _read(sheet: Sheet, system: System, planet: str | None) -> list[tuple[str, _Rows]]:
    blocks = find_blocks(sheet, system)
    reading = match(sheet, blocks, system, planet)
    describe(sheet, blocks[0].column, reading.axis, system, "in which the transits line up")
    _note_matches(sheet, reading)
    chosen = np.zeros(len(sheet.table), dtype=bool)
    for found in reading.matches:
        chosen[found.series.rows] = True
    unflagged = sheet.unflagged(chosen)
    for block in blocks:
        is_filled = (
            np.isfinite(errors[0]) if (errors := sheet.errors(block.column)) else np.zeros_like(chosen)
        )
        sheet.usable(is_filled | (len(blocks) == 1), [block.times], [])
    parts = [
        (found.planet.name, _measured(sheet, found, reading.axis, system, unflagged))
        for found in reading.matches
    ]
    parts = [(name, rows) for name, rows in parts if len(rows.time)]
    sheet.require(len(parts))
    return parts


def _note_matches(sheet: Sheet, reading: Reading) -> None:
    for found in reading.matches:
        sentence = f"Matched {len(found.series.rows)} times in {found.series} to planet {found.planet.name!r}"
        if found.offset is None:
            sentence += " by its period alone: its t0 is unknown or misses them, so correct or fit that"
        sheet.note(sentence + ".")
    matched = {found.series for found in reading.matches}
    others = [series for series in reading.series if series not in matched]
    sorted_rows = sum(len(series.rows) for series in reading.series)
    all_rows = sum(
        np.isfinite(block.times).sum() for block in {id(s.block): s.block for s in reading.series}.values()
    )
    if others:
        listed = ", ".join(f"{series} ({len(series.rows)})" for series in others[:6]) + ", ..." * (
            len(others) > 6
        )
        sheet.note(f"Left out times that fit no planet of the system: {listed}.")
    if all_rows > sorted_rows:
        sheet.note(
            f"Left out {all_rows - sorted_rows} times that are of other stars, or of no single planet."
        )


def _measured(sheet: Sheet, found: Match, axis: Axis, system: System, unflagged: Mask) -> _Rows:
    """One series on the system's axis, in days, without the rows that can't be used."""
    block, rows, planet = found.series.block, found.series.rows, found.planet
    time = axis.apply(block.times[rows])
    number = tracks.numbered(found.track, time, planet)
    length = central_duration(system, planet)
    calculated = _calculated(sheet, found, number)
    unit = sheet.unit(block.offset, "offset", "time") if block.offset else ""
    if block.offset and calculated.any():
        offsets = block.offset.values[rows]
        errors = sheet.errors(block.offset) or sheet.errors(block.column)
        unit = unit or (errors and sheet.unit(errors[1], "error", "time")) or ""
        unit = unit or offset_unit(
            sheet, block.offset, offsets, errors[0][rows] if errors else None, length, planet.period
        )
        time = np.where(calculated, time + offsets * DAYS[unit], time)
        sheet.note(
            f"The times in {block.column} are calculated ones{'' if calculated.all() and len(rows) == len(sheet.table) else ' for ' + str(found.series)}, so {block.offset} was added."
        )
    error = _errors(sheet, found, number, time, unit, length)
    keep = sheet.usable(unflagged[rows], [time], [error])
    far = keep & (np.abs(found.track.residual) > tracks.MAX_TTV)
    if far.any():
        sheet.note(
            f"Dropped {far.sum()} times in {found.series} that lie over a quarter of an orbit from a transit."
        )
    missing = np.full(len(rows), np.nan)
    whole = (
        number,
        time,
        missing if error is None else error,
        *(_durations(sheet, found, length) or (missing, missing)),
    )
    return _Rows(*(array[keep & ~far] for array in whole))


def _calculated(sheet: Sheet, found: Match, number: NDArray[np.int64]) -> Mask:
    """The rows whose time is calculated from a linear ephemeris. Each source in a file has its own habit."""
    block, rows = found.series.block, found.series.rows
    if sheet.meaning[block.column].is_predicted or sheet.settled.get("offset"):
        if block.offset is None:
            raise ValueError(f"{block.column} holds calculated times, and no O-C is beside it; pass columns")
        return np.ones(len(rows), dtype=bool)
    times = block.times[rows]
    offsets = block.offset.values[rows] if block.offset else np.zeros(len(rows))
    calculated = np.full(len(rows), _is_linear(number, times, offsets))
    sources = [
        *sheet.all("instrument", numeric=False),
        *sheet.unnamed(),
        *filter(None, [sheet.table.sections]),
    ]
    for labels in [] if calculated.all() or not block.offset else (column.labels[rows] for column in sources):
        for label in set(labels) if len(set(labels)) <= 20 else ():
            part = labels == label
            calculated[part] |= part.sum() > 3 and _is_linear(number[part], times[part], offsets[part])
    if block.offset is None and calculated.any():
        sheet.note(f"The times in {found.series} lie exactly on a line, and may be predictions.")
    elif block.offset and len(set(number)) < 3:
        sheet.note(
            f"Took the times in {found.series} as measured; if {block.offset} must be added, pass columns."
        )
    return calculated


def _is_linear(number: NDArray[np.int64], times: Floats, offsets: Floats) -> bool:
    """Whether times lie on a line to their last digit, and what is left doesn't follow the O-C."""
    if len(set(number)) < 3:
        return False
    digit = next(
        (10.0**-n for n in range(2, 6) if np.allclose(times, times.round(n), rtol=0, atol=1e-9)), 1e-6
    )
    left, known = off_line(number, times), np.isfinite(offsets)
    if np.abs(left).max() > 1.5 * digit:
        return False
    if known.sum() < 6 or np.abs(left).max() < 1e-8:
        return True
    shape = off_line(number[known], offsets[known])
    return bool(left[known] @ shape <= 0.9 * np.linalg.norm(left[known]) * np.linalg.norm(shape))


def _errors(
    sheet: Sheet, found: Match, number: NDArray[np.int64], time: Floats, unit: str, length: float
) -> Floats | None:
    """The errors in days: those of the time, or else those of the O-C, whose `unit` they then share."""
    block, rows = found.series.block, found.series.rows
    result = np.full(len(rows), np.nan)
    for owner in filter(None, (block.column, block.offset)):
        given = sheet.errors(owner)
        if given and np.isfinite(given[0][rows][np.isnan(result)]).any():
            errors, column = given[0][rows], given[1]
            own = sheet.unit(column, "error", "time") or (
                unit
                if owner is block.offset
                or not owner.name
                or sheet.meaning[owner].is_predicted
                or sheet.settled.get("offset")
                else ""
            )
            known = np.isfinite(time)
            own = own or error_unit(sheet, column, errors, timing_noise(number[known], time[known]), length)
            result = np.where(np.isnan(result), errors * DAYS[own], result)
    return result if np.isfinite(result).any() else None


def _durations(sheet: Sheet, found: Match, length: float) -> tuple[Floats, Floats] | None:
    """Durations and their errors in days. One that isn't positive, or whose error isn't, becomes NaN."""
    column, rows = found.series.block.duration, found.series.rows
    if column is None or not np.any(column.values[rows] > 0):
        return None
    unit = sheet.unit(column, "duration", "time") or duration_unit(sheet, column, column.values[rows], length)
    if not unit:
        return None
    durations, errors = column.values[rows] * DAYS[unit], np.full(len(rows), np.nan)
    good = durations > 0
    if given := sheet.errors(column, "duration_error"):
        errors = given[0][rows] * DAYS[sheet.unit(given[1], "duration_error", "time") or unit]
        good &= errors > 0
    sheet.note(f"Took {column} as the time from first to fourth contact.")
    return np.where(good, durations, np.nan), np.where(good, errors, np.nan)


def _merged(name: str, parts: list[_Rows], notes: list[str]) -> TransitSeries:
    """One planet's transits from all its series, in order of time, with errors for those that have none."""
    rows = _Rows(*map(np.concatenate, zip(*parts, strict=True)))
    _, first = np.unique(np.column_stack([rows.time, np.nan_to_num(rows.error)]), axis=0, return_index=True)
    if len(first) < len(rows.time):
        notes.append(f"Dropped {len(rows.time) - len(first)} exact copies among the times of {name!r}.")
    number, time, error, duration, duration_error = (array[first] for array in rows)
    if repeats := len(number) - len(set(number)):
        notes.append(
            f"{repeats} transits of {name!r} are measured more than once, and all were kept. If they come from "
            "the same light curves, choose one source with where."
        )
    has_durations = np.isfinite(duration).any()
    guess = TransitSeries(number, time, None, duration if has_durations else None)
    if np.isnan(error).any():
        notes.append(
            f"Estimated the missing errors of {name!r} from the scatter: {guess.error[0] * 1440:.3g} min."
        )
    if guess.duration_error is not None and np.any(np.isnan(duration_error) & np.isfinite(duration)):
        notes.append(f"Estimated the missing errors of the durations of {name!r} from their scatter.")
        duration_error = np.where(np.isnan(duration_error), guess.duration_error, duration_error)
    return TransitSeries(
        number,
        time,
        np.where(np.isnan(error), guess.error, error),
        *((duration, duration_error) if has_durations else ()),
        errors_estimated=bool(np.isnan(error).any()),
    )
