"""From orbital elements to transits, flux, radial velocity and astrometry."""
