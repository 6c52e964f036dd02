"""The exceptions for requests that cannot be met, and the warning for those met in part."""


class InputError(ValueError):
    """An argument or a file has a value that cannot be used."""


class InputTypeError(InputError, TypeError):
    """An argument is of a kind that cannot be used."""


class InputWarning(UserWarning):
    """The input holds something that looks like a condition, and it is not honoured."""


class TableTooLargeError(MemoryError):
    """The table of method "balanced" or "classic" takes `needed` bytes, more than `limit`."""

    def __init__(self, needed: int, limit: int) -> None:
        super().__init__(needed, limit)
        self.needed = needed
        self.limit = limit

    def __str__(self) -> str:
        return (
            f"the table needs {_size(self.needed)} of memory and the limit is {_size(self.limit)}; "
            'use method="auto" or raise memory_limit'
        )


def _size(count: int) -> str:
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if count < 999.5 * 1000**power:
            return f"{count / 1000**power:.3g} {unit}"
    return f"over 1e{(count.bit_length() - 1) * 30102 // 100000} bytes"
