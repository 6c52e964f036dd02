"""Exit statuses, and messages beside the output."""

import re
import sys

from lawlermoore._base.text import printable

BAD_INPUT = 2
NOT_REPEATABLE = 3
NONE_FOUND = 4  # a limit came before the first schedule
INTERRUPTED = 130  # as shells report these two signals
BROKEN_PIPE = 141

_ADVICE = re.compile(r"\b(pass|or|use) (\w+)=(False)?")
_SOLVE_OPTION = re.compile(r"(?<![\w'/.])((time|work|memory|gap)_limit|num_workers)(?![\w'/.])")


def note(message: str) -> None:
    """Print one line on standard error."""
    print(f"lawlermoore: {printable(message)}", file=sys.stderr, flush=True)


def in_option_spelling(message: str) -> str:
    """Turn the library's advice, such as `pass date_order=`, into `pass --date-order`."""

    def advice(match: re.Match[str]) -> str:
        verb, option = match[1], match[2].replace("_", "-")
        return f"{verb} --no-{option}" if match[3] else f"{verb} --{option} "

    message = _SOLVE_OPTION.sub(lambda match: f"--{match[1].replace('_', '-')}", message)
    return _ADVICE.sub(advice, message)
