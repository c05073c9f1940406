"""Sorts a file's transit times into series, and finds the planet of each and the time origin of all."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analyticlc.bodies import Planet
from analyticlc.data import tracks
from analyticlc.data.columns import Sheet
from analyticlc.data.names import host_in, is_other_star, names_planet, star_key
from analyticlc.data.origins import MARGIN, Axis, axes, choose, has_epoch
from analyticlc.data.tables.table import quoted
from analyticlc.data.transit_columns import Block
from analyticlc.system import System

Rows = NDArray[np.intp]
MAX_SERIES = 10_000
UNKNOWN_ORIGIN = 1.0  # the weight of an origin that is none of those tried


class NoMatchError(ValueError):
    """A file holds no transits of the system."""


@dataclass(eq=False)
class Series:
    """Rows that seem to be of one planet. `followed` has a track for each planet whose period they keep."""

    block: Block
    rows: Rows
    label: str = ""
    host: str = ""
    followed: dict[Planet, tracks.Track] = field(default_factory=dict)

    def __str__(self) -> str:
        return quoted(self.label) if self.label else str(self.block.column)

    @property
    def times(self) -> NDArray[np.float64]:
        """As the file has them."""
        return self.block.times[self.rows]

    def following(self, planets: list[Planet]) -> "Series":
        """This series, with its tracks worked out."""
        found = {planet: tracks.follow(self.times, planet.period) for planet in planets}
        self.followed = {planet: track for planet, track in found.items() if track}
        return self


class Match(NamedTuple):
    """A series and its planet. `offset` is their distance in periods; None if only the period agrees."""

    series: Series
    planet: Planet
    track: tracks.Track
    offset: float | None

    @property
    def evidence(self) -> float:
        """The logarithm of the odds against lining up so well by chance."""
        return 0.0 if self.offset is None else math.log(0.25 / self.offset)

    @property
    def fit(self) -> float:
        """The log-likelihood of all the rows against times at random, less a price for being a series."""
        width = max(self.track.scatter, self.offset or 0.0, tracks.MIN_OFFSET)
        density = width / math.pi / (width**2 + self.track.residual**2)
        return float(np.log(0.01 + density).sum()) - 1


class Reading(NamedTuple):
    """All of a file's series under one time origin, and those that match."""

    axis: Axis
    series: list[Series]
    matches: list[Match]


def match(sheet: Sheet, blocks: list[Block], system: System, name: str | None) -> Reading:
    """The best reading of a file. With `name`, only that planet's transits are looked for."""
    planets = list(system.planets) if name is None else [system[name]]
    options = axes(sheet, blocks[0].column, np.concatenate([block.times for block in blocks]), system)
    ways = [
        [series.following(planets) for series in _of_star(way, system)] for way in _groupings(sheet, blocks)
    ]
    readings = [_simplest_best([_read(way, axis, system, planets) for way in ways]) for axis in options]
    evidence = [_evidence(reading) for reading in readings]
    scores = [
        axis.weight + more if reading.matches else -math.inf
        for axis, more, reading in zip(options, evidence, readings, strict=True)
    ]
    best = readings[int(np.argmax(scores))]
    is_settled = name is not None or sheet.keywords.time_origin is not None
    if best.matches and (best.axis.stated or max(scores) > UNKNOWN_ORIGIN + MARGIN):
        best = readings[
            choose(
                options,
                [more if r.matches else -math.inf for more, r in zip(evidence, readings, strict=True)],
            )
        ]
        _check_clear(best, system)
        return _with_period_only(best, planets)
    return _fallback(ways, options, system, planets, is_settled, name is not None)


def _simplest_best(readings: list[Reading]) -> Reading:
    """The reading that fits best, or the first that gives as many rows to each planet."""

    def shares(reading: Reading) -> Counter[Planet]:
        return sum((Counter({found.planet: len(found.series.rows)}) for found in reading.matches), Counter())

    best = shares(max(readings, key=_fit))
    return next(reading for reading in readings if shares(reading) == best)


def _fit(reading: Reading) -> float:
    return sum(found.fit for found in reading.matches) if reading.matches else -math.inf


def _evidence(reading: Reading) -> float:
    """Each planet counts once, however many series it has."""
    best: dict[Planet, float] = defaultdict(float)
    for found in reading.matches:
        best[found.planet] = max(best[found.planet], found.evidence)
    return sum(best.values())


def _groupings(sheet: Sheet, blocks: list[Block]) -> list[list[Series]]:
    """Ways to sort the rows: by the columns that name planets, alone or with one more column of labels."""
    import pandas

    size = len(sheet.table)
    named = [c for c in sheet.all("planet", numeric=False) if len(set(c.labels)) < size or not c.is_whole]
    named += [
        c for c in sheet.all("name", numeric=False) if not c.is_numeric and all(map(host_in, set(c.labels)))
    ]
    named = [column for column in named if all(column is not block.column for block in blocks)]
    others = [*sheet.unnamed(), *sheet.all("name", numeric=False), *filter(None, [sheet.table.sections])]
    extras = [c.labels for c in others if c not in named and 1 < len(set(c.labels)) <= (size + 1) // 2]
    ways = []
    for extra in [None, *extras[:6], "runs"]:
        way = []
        for block in blocks:
            rows = np.flatnonzero(np.isfinite(block.times))
            keys = [column.labels[rows] for column in named]
            if isinstance(extra, str):
                runs = np.cumsum(np.diff(block.times[rows], prepend=-np.inf) < 0)
                keys += (
                    [np.char.add("run ", (runs + 1).astype(str))] if runs[-1] < min(20, len(rows) / 3) else []
                )
            elif extra is not None:
                keys.append(extra[rows])
            groups = pandas.Series(rows).groupby(keys, sort=False).indices if keys else {(): slice(None)}
            for key, chosen in groups.items():
                labels = [block.column.group] * (len(blocks) > 1) + list(
                    key if isinstance(key, tuple) else [key]
                )
                host = next(
                    filter(
                        None,
                        map(host_in, labels if len(named) == 0 else labels[: len(named) + (len(blocks) > 1)]),
                    ),
                    "",
                )
                way.append(Series(block, rows[chosen], " ".join(filter(None, labels)), host))
        if len(way) > MAX_SERIES and not ways:
            raise ValueError(f"it has {len(way):,} series, more than the limit of {MAX_SERIES:,}; pass where")
        if not ways or len(ways[0]) < len(way) <= 500:
            ways.append(way)
    return ways


def _of_star(way: list[Series], system: System) -> list[Series]:
    """Without the series that are labelled as another star's."""
    own = star_key(system.name)
    if own and any(series.host == own for series in way):
        return [series for series in way if series.host in (own, "")]
    kept = [series for series in way if not is_other_star(series.host, system.name)]
    if not kept:
        raise NoMatchError(f"it has transits of {_some(way)}, but none of {quoted(system.name)}")
    return kept


def _some(series: list[Series]) -> str:
    return ", ".join(map(str, series[:8])) + (f" and {len(series) - 8} more" if len(series) > 8 else "")


def _candidates(series: Series, axis: Axis, system: System) -> list[tuple[float, Match]]:
    """The planets that a series lines up with, the best first, each with its score."""
    found = []
    for planet, track in series.followed.items():
        offset = tracks.offset(track, axis.apply(series.times), planet)
        limit = 0.12 if axis.stated and track.transits >= 3 else min(0.03 + 2 * track.scatter, 0.12)
        if not has_epoch(system, planet):
            limit = 0.01 if axis.origin == axis.system_origin else 0.0
        if offset < limit:
            one = Match(series, planet, track, offset)
            found.append((one.fit + 3 * names_planet(series.label, planet.name), one))
    return sorted(found, key=lambda pair: -pair[0])


def _read(way: list[Series], axis: Axis, system: System, planets: list[Planet]) -> Reading:
    """The matches under one origin. In a file of several stars, the one that fits best is the system's."""
    hosts = {series.host for series in way} - {""}
    dated = [planet for planet in system.planets if has_epoch(system, planet)]
    every, by_host = [], defaultdict(list)
    for whole in way:
        mixed = tracks.untangle(axis.apply(whole.times), dated) if len(way) < 30 else []
        parts = [
            Series(whole.block, whole.rows[rows], whole.label, whole.host).following(planets)
            for rows in mixed
            if len(rows)
        ]
        for series in parts or [whole]:
            every.append(series)
            for _, found in _candidates(series, axis, system)[:1]:
                if len(hosts) < 2 or (found.offset or 1) < 0.02 + found.track.scatter:
                    by_host[series.host].append(found)
    unlabelled = by_host.pop("", [])
    labelled = max(by_host.values(), key=lambda matches: sum(found.fit for found in matches), default=[])
    return Reading(axis, every, labelled + unlabelled)


def _check_clear(reading: Reading, system: System) -> None:
    for found in reading.matches:
        rivals = _candidates(found.series, reading.axis, system)
        if len(rivals) > 1 and rivals[0][0] - rivals[1][0] < MARGIN:
            first, second = (rival.planet.name for _, rival in rivals[:2])
            raise ValueError(f"{found.series} suits both planet {first!r} and {second!r}; pass planet")


def _by_period(series: Series, planets: list[Planet], least: int) -> Match | None:
    """The planet whose period alone a series keeps: the longest, since a short one divides many others."""
    kept = [
        planet
        for planet in planets
        if planet in series.followed and series.followed[planet].transits >= least
    ]
    return Match(series, kept[-1], series.followed[kept[-1]], None) if kept else None


def _with_period_only(reading: Reading, planets: list[Planet]) -> Reading:
    """Once the origin and star are known, a planet that has no series takes one that keeps its period."""
    matches = list(reading.matches)
    hosts = {found.series.host for found in matches} | {""}
    for series in reading.series:
        if series.host in hosts and all(series is not found.series for found in matches):
            free = [planet for planet in planets if all(planet != found.planet for found in matches)]
            matches += filter(None, [_by_period(series, free, 5)])
    return reading._replace(matches=matches)


def _fallback(
    ways: list[list[Series]],
    options: list[Axis],
    system: System,
    planets: list[Planet],
    is_settled: bool,
    is_named: bool,
) -> Reading:
    """The reading where nothing lines up: by period alone, if the user or the catalogue leaves no other way."""
    by_period = [[found for series in way if (found := _by_period(series, planets, 3))] for way in ways]
    best = max(range(len(ways)), key=lambda index: sum(found.fit for found in by_period[index]))
    way, matches = ways[best], by_period[best]
    if is_named and not matches and len(way) == 1:
        matches = [Match(way[0], planets[0], tracks.count_orbits(way[0].times, planets[0].period), None)]
    if not matches:
        periods = ", ".join(f"{planet.name!r} {planet.period:.6g} d" for planet in planets)
        raise NoMatchError(
            f"the times in {_some(way)} keep the ephemeris of no planet ({periods}). If they are this system's, "
            "correct its periods, or pass planet and time_origin; if the column is wrong, pass columns"
        )
    if len({found.series.host for found in matches} | {s.host for s in way if not is_settled}) > 1:
        raise NoMatchError(
            "it has several stars, and none lines up with the system; pick the rows with where"
        )
    found = matches[0]
    agreed = f"the times in {found.series} keep the period of planet {found.planet.name!r}"
    axis = max(options, key=lambda axis: axis.weight)
    if not axis.stated and axis.weight < 3:
        raise ValueError(f"{agreed}, but line up with its t0 in no usual time origin; pass time_origin")
    if not is_settled and any(has_epoch(system, found.planet) for found in matches):
        raise ValueError(f"{agreed}, but miss its ephemeris. Correct its t0, or pass time_origin or planet")
    return Reading(axis, way, matches)
