"""Which share a runner asks for."""

from __future__ import annotations

import re
from typing import NamedTuple

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown


class Shard(NamedTuple):
    number: int  # from 1
    total: int

    @classmethod
    def parse(cls, text: str) -> Shard:
        match = re.fullmatch(r" *([0-9]{1,9}) */ *([0-9]{1,9}) *", text)
        if not match:
            raise InputError(f"--shard must be K/M, such as 2/4, not {shown(text)}")
        shard = cls(int(match[1]), int(match[2]))
        if not 1 <= shard.number <= shard.total:
            raise InputError(f"--shard is {shown(text)}, but K/M counts K from 1 to M")
        return shard
