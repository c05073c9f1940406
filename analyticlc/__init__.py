"""Analytic transits, light curves, radial velocities and astrometry of interacting planets.

The names listed here are the public API. The submodules are private.
"""

from analyticlc.bodies import Planet, Star
from analyticlc.data.any_kind import read_observations
from analyticlc.data.astrometry import read_astrometry
from analyticlc.data.catalog import catalog_hosts, read_catalog
from analyticlc.data.light_curves import read_light_curve
from analyticlc.data.observations import Astrometry, LightCurve, RadialVelocities, TransitSeries, TransitTimes
from analyticlc.data.presets import PresetNotes, preset, preset_notes, presets
from analyticlc.data.radial_velocities import read_radial_velocities
from analyticlc.data.transit_times import read_transit_times
from analyticlc.decomposition import TTVTerm, TTVTerms
from analyticlc.errors import NoOrbitError, ValidityWarning
from analyticlc.fitting.comparison import Comparison, compare
from analyticlc.fitting.fit import fit
from analyticlc.fitting.probability import LogProbability
from analyticlc.fitting.result import Fit
from analyticlc.fitting.simulate import (
    simulate_astrometry,
    simulate_light_curve,
    simulate_radial_velocities,
    simulate_transit_times,
)
from analyticlc.fitting.terms import Residuals
from analyticlc.model import Model
from analyticlc.nbody.difference import Difference
from analyticlc.nbody.twin import NBody
from analyticlc.observables.orbit import Elements, Orbit
from analyticlc.observables.transits import Transits
from analyticlc.resonance import Resonance, detection_window
from analyticlc.system import System
from analyticlc.validity.verdict import Validity

__all__ = [
    "Astrometry",
    "Comparison",
    "Difference",
    "Elements",
    "Fit",
    "LightCurve",
    "LogProbability",
    "Model",
    "NBody",
    "NoOrbitError",
    "Orbit",
    "Planet",
    "PresetNotes",
    "RadialVelocities",
    "Residuals",
    "Resonance",
    "Star",
    "System",
    "TransitSeries",
    "TransitTimes",
    "TTVTerm",
    "TTVTerms",
    "Transits",
    "Validity",
    "ValidityWarning",
    "catalog_hosts",
    "compare",
    "detection_window",
    "fit",
    "preset",
    "preset_notes",
    "presets",
    "read_astrometry",
    "read_catalog",
    "read_light_curve",
    "read_observations",
    "read_radial_velocities",
    "read_transit_times",
    "simulate_astrometry",
    "simulate_light_curve",
    "simulate_radial_velocities",
    "simulate_transit_times",
]
