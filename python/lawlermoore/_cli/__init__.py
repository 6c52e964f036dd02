"""The command line."""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Sequence

from lawlermoore._base.errors import InputError, TableTooLargeError
from lawlermoore._base.extras import MissingExtraError
from lawlermoore._cli.arguments import in_option_spelling, parse
from lawlermoore._cli.console import BAD_INPUT, BROKEN_PIPE, INTERRUPTED, note
from lawlermoore._cli.evaluating import run_evaluate
from lawlermoore._cli.solving import run_solve


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # CI systems and `timeout` stop a run with this signal, and should get its schedule too.
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        arguments = parse(argv)
        status = run_solve(arguments) if arguments.command == "solve" else run_evaluate(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except KeyboardInterrupt:
        note("interrupted")
        return INTERRUPTED
    except (InputError, TableTooLargeError, MissingExtraError) as error:
        note(f"error: {in_option_spelling(str(error))}")
    except OSError as error:
        note(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except MemoryError:
        note("error: there is not enough memory for this input")
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
    return BAD_INPUT
