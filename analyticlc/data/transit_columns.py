"""The columns of a table of transit times, by their names or else by their values."""

from typing import NamedTuple

import numpy as np

from analyticlc.data.arrays import Floats
from analyticlc.data.columns import Sheet
from analyticlc.data.origins import FULL_DATE, in_days
from analyticlc.data.tables.table import Column
from analyticlc.system import System


class Block(NamedTuple):
    """A column of times with its companions. Planets that stand side by side have a block each."""

    column: Column
    times: Floats  # in days, on the file's own axis
    offset: Column | None
    duration: Column | None


def find_blocks(sheet: Sheet, system: System) -> list[Block]:
    """The blocks of a table, from left to right."""
    found = sheet.all("time") or _unnamed_times(sheet, system.planets[0].period)
    if not found:
        hint = " An O-C needs its calculated time beside it." if sheet.all("offset") else ""
        raise ValueError(
            f"no column holds times; {sheet.table.listing()}.{hint} Pass columns={{'time': ...}}"
        )
    columns = sorted((_observed(sheet, group) for group in _alternatives(found)), key=lambda c: c.position)
    for column in columns:
        if sheet.meaning[column].quantity != "time" or not column.name:
            sheet.assign(column, "time")
            _name_followers(sheet, column, found)
    if sheet.all("duration change") and not sheet.all("duration"):
        sheet.note("Left out the changes of duration, since the file doesn't give the durations themselves.")
    return [
        Block(
            column,
            in_days(sheet, column),
            *(_companion(sheet, q, column, columns) for q in ("offset", "duration")),
        )
        for column in columns
    ]


def _unnamed_times(sheet: Sheet, period: float) -> list[Column]:
    """Columns that climb or fall by whole periods; failing that, the one with the largest values."""
    labels = sheet.all("planet") + sheet.all("name")
    candidates = [
        c for c in sheet.unnamed() + labels if c.is_numeric and (not c.is_whole or c.known.min() > FULL_DATE)
    ]

    def is_steady(column: Column) -> bool:
        steps = np.diff(column.known)
        steps = steps[steps != 0]
        return len(steps) > 0 and abs(np.sign(steps).mean()) > 0.5 and np.median(np.abs(steps)) > 0.8 * period

    candidates = [column for column in candidates if column not in labels or is_steady(column)]
    largest = sorted(candidates, key=lambda column: -np.median(np.abs(column.known)))
    return [column for column in candidates if is_steady(column)] or largest[:1]


def _alternatives(columns: list[Column]) -> list[list[Column]]:
    """Columns grouped so that each group gives the same transits: observed and calculated, BJD and HJD."""
    groups: list[list[Column]] = []
    for column in columns:
        group = next((group for group in groups if _same_transits(group[0], column)), None)
        if group is None:
            groups.append([column])
        else:
            group.append(column)
    return groups


def _same_transits(first: Column, second: Column) -> bool:
    apart = first.values - second.values
    apart = apart[np.isfinite(apart)]
    if len(apart) == 0:
        return False
    steps = np.abs(np.diff(first.known))
    near = 0.2 * np.median(steps[steps > 0.1]) if np.any(steps > 0.1) else 0.5
    shift = np.median(apart) if abs(np.median(apart)) > FULL_DATE else 0.0
    return bool(np.median(np.abs(apart - shift)) < near)


def _roughness(column: Column) -> float:
    """The typical change from one step to the next, which is nil for calculated times."""
    changes = np.abs(np.diff(column.known, 2))
    return float(np.quantile(changes, 0.25)) if len(changes) else 0.0


def _observed(sheet: Sheet, group: list[Column]) -> Column:
    """Of several columns for the same transits, the one with the measured times."""
    roughest = max(map(_roughness, group))

    def rank(column: Column) -> tuple[object, ...]:
        is_predicted, is_date, strange = sheet.rank(column)
        is_smooth = _roughness(column) < 0.1 * roughest
        words = sheet.meaning[column].words
        return (
            is_predicted,
            is_date,
            is_smooth,
            not sheet.error_columns(column),
            "tdb" not in words,
            "bjd" not in words,
            strange,
        )

    chosen = min(group, key=rank)
    if len(group) > 1 and chosen.name:
        sheet.note(f"Took the measured times from {chosen}.")
    return chosen


def _is_like_errors(column: Column) -> bool:
    """Whether a column is positive, but for a few rows or for one value that marks a failure."""
    negative = column.known[column.known < 0]
    is_marker = len(set(negative)) == 1 and negative[0] == round(negative[0])
    return bool(np.any(column.known > 0)) and (is_marker or len(negative) < 0.05 * len(column.known))


def _name_followers(sheet: Sheet, time: Column, times: list[Column]) -> None:
    """Give the nameless columns after a time their meaning: an O-C has both signs, and an error has one."""
    stop = min(
        (c.position for c in times if c.position > time.position and not _same_transits(c, time)),
        default=np.inf,
    )
    spare = [
        c
        for c in sheet.unnamed()
        if c.is_numeric and not c.is_whole and c not in times and np.median(np.abs(c.known)) < 5000
    ]
    after = [column for column in spare if time.position < column.position < stop]
    if not after and len(times) == 1 or not after and all(_same_transits(c, time) for c in times):
        after = [column for column in reversed(spare) if len(set(column.known)) > 1 or column.known[0] < 1]
    has_error = "error" in sheet.settled or bool(sheet.error_columns(time))
    if (
        len(after) > 1
        and all(c.known.max() <= 0 for c in after[:1])
        and _is_pair(*after[:2])
        and _roughness(time) > 1e-5
    ):
        after[:2] = after[1], after[0]
    is_linear = len(time.known) > 3 and _roughness(time) < 1e-5
    signed = [
        column
        for column in after[:2]
        if not _is_like_errors(column) and (is_linear or column.known.max() > 0)
    ]
    if is_linear and not signed and len(after) > 1 - has_error and not _is_pair(after[0], after[-1]):
        signed = after[:1]
    if signed and not sheet.all("offset") and "offset" not in sheet.settled:
        sheet.assign(signed[0], "offset")
    errors = [column for column in after if column not in signed]
    if errors and not has_error and _is_like_errors(errors[0]):
        pair = errors[:2] if len(errors) > 1 and _is_pair(*errors[:2]) else errors[:1]
        for column in pair:
            sheet.assign(column, "time", is_error=True, is_side=len(pair) > 1)
        errors = errors[len(pair) :]
    if errors:
        sheet.note(f"Left out {', '.join(map(str, errors[:5]))}; columns can give them a meaning.")


def _is_pair(first: Column, second: Column) -> bool:
    """Whether two columns are alike enough, row by row, to be an upper and a lower error."""
    with np.errstate(all="ignore"):
        ratio = np.abs(np.log(np.abs(first.values / second.values)))
    ratio = ratio[np.isfinite(ratio)]
    return first is not second and len(ratio) > 0 and bool(np.median(ratio) < 0.4)


def _companion(sheet: Sheet, quantity: str, time: Column, times: list[Column]) -> Column | None:
    """The column of a quantity that goes with a column of times: the likest in name, or the next along."""

    def owner(column: Column) -> Column:
        words = sheet.meaning[column].words
        return min(
            times,
            key=lambda t: (
                -len(words & sheet.meaning[t].words),
                t.position > column.position,
                abs(t.position - column.position),
            ),
        )

    return next((column for column in sheet.all(quantity) if owner(column) is time), None)
