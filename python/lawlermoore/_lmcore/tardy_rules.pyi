from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.free_times import FreeTimes
from lawlermoore._lmcore.tardy_frontiers import Frontiers
from lawlermoore._types import Assignment, Ints

class TardyRules(FreeTimes):
    def __init__(
        self, durations: Ints, weights: Ints, due_dates: Ints, machines: int, frontiers: Frontiers
    ) -> None: ...
    def search(self, beam: Beam, width: int, cutoff: int) -> Assignment | None: ...
    def dies_out(
        self, beam: Beam, first_step: int, last_step: int, width: int, cutoff: int
    ) -> bool: ...
