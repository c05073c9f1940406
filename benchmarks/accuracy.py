"""Print the tables of docs/accuracy.md: the model against N-body.

python benchmarks/accuracy.py [NUMBER_OF_RANDOM_SYSTEMS]
"""

import sys

import numpy as np
from population import random_system

import analyticlc as alc

COUPLINGS = ("secular", "pairwise", "paper", "full")
EDGES = (0, 1, 5, 30, np.inf)  # percent


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|")


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def short(value):
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def timing_error(model, exact):
    """The worst planet's rms error, in percent of its rms TTV or of a tenth of the largest if more."""
    ours = model.transit_times({name: transits.number for name, transits in exact.items()})
    ttv = np.array([transits.ttv.std() for transits in exact.values()])
    error = np.array([np.std(ours[name].ttv - transits.ttv) for name, transits in exact.items()])
    return 100 * np.max(error / np.maximum(ttv, ttv.max() / 10))


def window(system):
    return alc.preset_notes(system.name).span


def by_observable():
    header(
        "system",
        "coupling",
        "time (s)",
        "duration (s)",
        "impact",
        "flux (ppm)",
        "RV (mm/s)",
        "astrometry (nas)",
    )
    for name, couplings in (
        ("Paper's pair", ("none", "pairwise", "full")),
        ("Three-planet chain", COUPLINGS[1:]),
    ):
        system = alc.preset(name)
        for coupling in couplings:
            found = alc.NBody(alc.Model(system, coupling=coupling), *window(system)).difference()
            worst = [max(each.values()) for each in (found.time, found.duration, found.impact, found.flux)]
            values = np.multiply(
                [*worst, found.radial_velocity, found.astrometry], [86400, 86400, 1, 1e6, 1e3, 1e3]
            )
            row(name, coupling, *map(short, values))


def by_order():
    header("order", *range(7))
    system = alc.preset("Paper's pair")
    exact = alc.NBody(alc.Model(system), *window(system)).transits()
    for coupling in ("pairwise", "full"):
        row(coupling, *(short(timing_error(alc.Model(system, order, coupling), exact)) for order in range(7)))


def by_preset():
    header("system", *COUPLINGS, "validity of full")
    for name in alc.presets():
        model = alc.Model(alc.preset(name), warn=False)
        exact = alc.NBody(model, *window(model.system)).transits()
        errors = [
            timing_error(alc.Model(model.system, coupling=each, warn=False), exact) for each in COUPLINGS
        ]
        row(name, *map(short, errors), model.validity(*window(model.system)).level)


def by_verdict(count):
    errors = {"ok": [], "degraded": [], "invalid": []}
    for seed in range(1000, 1000 + count):  # the thresholds were chosen on seeds below 1000
        model = alc.Model(random_system(seed), warn=False)
        try:
            error = timing_error(model, alc.NBody(model, 0, 1500).transits())
        except alc.NoOrbitError:
            error = 100.0
        errors[model.validity(0, 1500).level].append(error)
    header("verdict", "under 1%", "1 to 5%", "5 to 30%", "worse, or no orbit")
    for level, found in errors.items():
        row(level, *np.histogram(found, EDGES)[0])
    print(f"\nthe worst called ok: {max(errors['ok']):.1f}%")


if __name__ == "__main__":
    by_observable()
    by_order()
    by_preset()
    by_verdict(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
