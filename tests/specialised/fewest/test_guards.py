"""Guards that searches on random lists seldom need."""

import numpy as np

from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.run import Run
from lawlermoore._specialised.fewest.bulk import Bulk
from lawlermoore._specialised.fewest.halves import Halves
from lawlermoore._specialised.fewest.problem import Bins
from lawlermoore._specialised.fewest.search import search
from lawlermoore._specialised.makespan.kinds import Kinds


def test_fillings_drawn_at_random_prove_nothing(monkeypatch):
    """Each machine holds 5 + 3 + 2, but the lists have only a 5 and a 3."""
    durations = np.repeat(np.array([5, 3, 2], np.int64), 20)
    bins, kinds = Bins(ProblemData(1, durations, np.ones_like(durations)), 10), Kinds.of(durations)
    lists = [np.array([[0, 0], [1, 0]]), np.array([[0], [1]])]
    monkeypatch.setattr(Halves, "whole", lambda *_: None)
    monkeypatch.setattr(Halves, "near", lambda *_: Halves(Control(), kinds.sizes, 10, lists))
    run = Run(bins, Control(), heuristics=False)
    run.heuristics = True
    Bulk(run, bins, kinds, search).advance(10**6)
    assert run.lower == 20
