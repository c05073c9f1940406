"""The AnalyticLC dashboard. `Explorer` is the public API; the submodules are private."""

from explorer.app import Explorer

__all__ = ["Explorer"]
