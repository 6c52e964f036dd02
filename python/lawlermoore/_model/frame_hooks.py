"""The one way up from the model to `_io`.

`Instance.from_frame` and `Schedule.to_frame` are public methods, but frames are handled two floors
above. So that no import has to point upwards, the package's `__init__` fills in these hooks.
"""

from collections.abc import Callable
from typing import Any


class FrameHooks:
    instance_from: Callable[..., Any]
    frame_of: Callable[..., Any]


HOOKS = FrameHooks()
