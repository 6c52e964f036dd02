"""Exit statuses, and messages beside the output."""

import sys

from lawlermoore._base.text import printable

BAD_INPUT = 2
NOT_REPEATABLE = 3
INTERRUPTED = 130  # as shells report these two signals
BROKEN_PIPE = 141


def note(message: str) -> None:
    """Print one line on standard error."""
    print(f"lawlermoore: {printable(message)}", file=sys.stderr, flush=True)
