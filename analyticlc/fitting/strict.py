"""A model that refuses where `Model` would warn."""

from collections.abc import Callable
from typing import Any

from analyticlc.dynamics.motion import Motion
from analyticlc.model import Model, Result


class InvalidModelError(ValueError):
    """The model's `validity` is "invalid" at the times that were asked for."""


class StrictModel(Model):
    """Raises `InvalidModelError` in place of the `ValidityWarning`, by the same check, which costs little."""

    __slots__ = ()

    def _run(self, task: Callable[..., Result], *arguments: Any) -> Result:
        def checked(motion: Motion, *arguments: Any) -> Result:
            _refuse_invalid(motion)  # most signs show before any work is done
            result = task(motion, *arguments)
            _refuse_invalid(motion)
            return result

        return super()._run(checked, *arguments)


def _refuse_invalid(motion: Motion) -> None:
    if motion.severity >= 1:
        raise InvalidModelError("the model is invalid")
