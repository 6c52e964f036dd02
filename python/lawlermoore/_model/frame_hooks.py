"""The one way up from the model to `_io`.

`Instance.from_frame`, `Schedule.to_frame` and `Result.to_html` are public methods, but their work
is done floors above. So that no import points upwards, the package's `__init__` fills these hooks.
"""

from collections.abc import Callable
from typing import Any


class FrameHooks:
    instance_from: Callable[..., Any]
    frame_of: Callable[..., Any]
    page_of: Callable[..., str]


HOOKS = FrameHooks()
