"""Analytic transits, light curves, radial velocities and astrometry of interacting planets.

The names listed here are the public API. The submodules are private.
"""

from analyticlc.bodies import Planet, Star
from analyticlc.data.presets import PresetNotes, preset, preset_notes, presets
from analyticlc.data.observations import Astrometry, LightCurve, RadialVelocities, TransitSeries, TransitTimes
from analyticlc.errors import NoOrbitError, ValidityWarning
from analyticlc.model import Model
from analyticlc.observables.orbit import Elements, Orbit
from analyticlc.observables.transits import Transits
from analyticlc.resonance import Resonance, detection_window
from analyticlc.system import System

__all__ = [
    "Astrometry",
    "Elements",
    "LightCurve",
    "Model",
    "NoOrbitError",
    "Orbit",
    "Planet",
    "PresetNotes",
    "RadialVelocities",
    "Resonance",
    "Star",
    "System",
    "TransitSeries",
    "TransitTimes",
    "Transits",
    "ValidityWarning",
    "detection_window",
    "preset",
    "preset_notes",
    "presets",
]
