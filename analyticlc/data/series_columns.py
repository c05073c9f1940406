"""The columns and the time axis of a plain time series: flux, radial velocity or astrometry."""

from collections.abc import Callable

import numpy as np

from analyticlc.data.arrays import Floats
from analyticlc.data.columns import Mask, Sheet
from analyticlc.data.expected import resemblance
from analyticlc.data.names import host_in, is_other_star, star_key
from analyticlc.data.origins import axes, choose, describe, in_days
from analyticlc.data.tables.table import Column, quoted
from analyticlc.system import System


def time_column(sheet: Sheet) -> Column:
    """The column named as a time, barycentric for choice; else the first nameless one that could be."""
    named = sheet.all("time")
    if named:
        chosen = min(
            named,
            key=lambda c: (c.is_date, not any("bjd" in w for w in sheet.meaning[c].words), sheet.rank(c)),
        )
        if len(named) > 1:
            sheet.note(f"Took the times from {chosen}.")
        return chosen
    spare = [column for column in sheet.unnamed() if column.is_numeric]
    spare = [column for column in spare if not column.is_whole or column.known.min() > 1e4] or spare
    if not spare:
        raise ValueError(f"no column holds times; {sheet.table.listing()}. Pass columns={{'time': ...}}")
    ordered = [c for c in spare if len(c.known) > 5 and np.mean(np.diff(c.known) > 0) > 0.85]
    if (
        ordered
        and spare[0] not in ordered
        and abs(np.mean(np.sign(np.diff(spare[0].known)))) < 0.7
        and np.ptp(spare[0].known) < 1e-2 * np.ptp(ordered[0].known) + 1e3
    ):
        raise ValueError(f"it has no header, and {spare[0]} doesn't look like times; pass columns")
    sheet.assign(spare[0], "time")
    return spare[0]


def value_columns(sheet: Sheet, time: Column, quantities: tuple[str, ...]) -> list[Column]:
    """A column for each quantity. Without names, they are taken to follow the time, and their errors them."""
    found = [sheet.all(quantity) for quantity in quantities]
    if all(found):
        return [
            _plainest(sheet, columns, quantity) for columns, quantity in zip(found, quantities, strict=True)
        ]
    spare = [c for c in sheet.unnamed() if c.is_numeric and c.position > time.position]
    is_other_kind = any(
        sheet.all(kind) for kind in {"velocity", "flux", "magnitude", "offset", "duration"} - set(quantities)
    )
    if any(found) or is_other_kind or len(spare) < len(quantities):
        missing = next(quantity for quantity, columns in zip(quantities, found, strict=True) if not columns)
        raise ValueError(
            f"no column holds the {missing}; {sheet.table.listing()}. Pass columns={{{missing!r}: ...}}"
        )
    values, errors = spare[: len(quantities)], spare[len(quantities) : 2 * len(quantities)]
    if len(quantities) == len(errors) == 2 and _is_positive(values[1]) and not _is_positive(errors[0]):
        values, errors = [values[0], errors[0]], [values[1], errors[1]]
    for column, quantity in zip(values, quantities, strict=True):
        sheet.assign(column, quantity)
    for column, value, quantity in zip(errors, values, quantities, strict=False):
        is_label = (
            column.is_whole and column.known.max() < 10 and not value.is_whole and np.ptp(column.known) > 0
        )
        if (
            _is_positive(column)
            and not is_label
            and not sheet.error_columns(value)
            and "error" not in sheet.settled
        ):
            sheet.assign(column, quantity, is_error=True)
    return values


def _is_positive(column: Column) -> bool:
    return bool(np.mean(column.known > 0) > 0.8)


def _plainest(sheet: Sheet, columns: list[Column], quantity: str) -> Column:
    if len(columns) > 1:
        first, second = (sheet.rank(column) + (not sheet.error_columns(column),) for column in columns[:2])
        if first == second:
            raise ValueError(
                f"both {columns[0]} and {columns[1]} could be the {quantity}; pass columns={{{quantity!r}: ...}}"
            )
        columns = columns[:: 1 if first < second else -1] if len(columns) == 2 else [columns[first > second]]
        sheet.note(f"Took the {quantity} from {columns[0]}; columns chooses another.")
    return columns[0]


def rows_of_star(sheet: Sheet, system: System) -> Mask:
    """In a table of several stars, the rows of the system's."""
    keep = np.ones(len(sheet.table), dtype=bool)
    for column in sheet.all("planet", numeric=False) + sheet.all("name", numeric=False):
        keys = {label: host_in(label) or star_key(label) for label in set(column.labels) - {""}}
        is_stars = sheet.meaning[column].quantity == "planet" or (
            all(map(host_in, keys)) and 2 * len(keys) < len(keep)
        )
        own = [label for label, key in keys.items() if key == star_key(system.name)]
        chosen = any(sheet.table.column(key) is column for key in sheet.keywords.where or {})
        if own and len(own) < len(keys):
            keep &= np.isin(column.labels, own)
            sheet.note(f"Kept the {keep.sum()} rows of {quoted(own[0])}, and left out those of other stars.")
        elif is_stars and not own and not chosen and keep.all():
            if len(set(keys.values())) > 1 or any(is_other_star(key, system.name) for key in keys.values()):
                listed = ", ".join(map(quoted, sorted(keys)[:8]))
                raise ValueError(
                    f"{column} names {listed}, and not the system {quoted(system.name)}; "
                    f"pass where={{{column.name!r}: ...}} to choose the rows"
                )
    return keep


def on_axis(
    sheet: Sheet,
    column: Column,
    keep: Mask,
    system: System,
    signal: tuple[Floats, Callable[[System, Floats], Floats], float] | None = None,
) -> Floats:
    """The kept times on the system's axis.

    `signal` helps to find an origin that the file doesn't state: the kept values, a function that predicts
    their shape, and the most evidence that it can give.
    """
    times = in_days(sheet, column)[keep]
    options = axes(sheet, column, times, system)
    evidence = [0.0] * len(options)
    if signal and len(options) > 1:
        values, predict, most = signal
        some = slice(None, None, len(times) // 200_000 + 1)
        evidence = resemblance(
            values[some], [predict(system, axis.apply(times[some])) for axis in options], most
        )
    index = choose(options, evidence)
    by_signal = min(evidence) < evidence[index] == 0
    reason = (
        "in which the planets' signal lines up best" if by_signal else "the likeliest origin for this system"
    )
    describe(sheet, column, options[index], system, reason)
    return options[index].apply(times)
