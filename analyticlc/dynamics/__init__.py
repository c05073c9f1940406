"""From a system to its orbital elements at any time."""
