"""Each objective with and without release dates. Every promise must hold for all twelve."""

from random import Random
from typing import NamedTuple

import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
from cases import hard_case
from general import shops

TABLES = ("balanced", "classic")


class Variant(NamedTuple):
    objective: str
    released: bool

    def __str__(self):
        return self.objective + "+release" * self.released

    @property
    def ordered(self):
        return self.objective in oracle.OBJECTIVES and not self.released

    def of(self, case):
        """Half of the jobs arrive a little later. That depends on the job, not on its position."""
        if not self.released:
            return case
        latest = sum(case.p) // case.machines // 8 + 1
        draws = (Random(str(job)) for job in zip(case.p, case.w, case.d, strict=True))
        return shops.plain(case)._replace(r=[max(k.randint(-latest, latest), 0) for k in draws])

    def hard(self):
        return self.of(hard_case(self.objective))

    def solve(self, case, **options):
        return lm.solve(case.instance(), self.objective, **options)

    def optimum(self, case):
        return self._oracle.optimum(case, self.objective)

    def value(self, case, partition):
        return self._oracle.value(case, self.objective, partition)

    def check(self, case, result, best=None):
        self._oracle.check(case, self.objective, result, best)

    @property
    def _oracle(self):
        return fleet_oracle if self.released else oracle


VARIANTS = [Variant(name, late) for late in (False, True) for name in oracle.ALL_OBJECTIVES]
every_variant = pytest.mark.parametrize("variant", VARIANTS, ids=str)


def with_methods(*methods):
    """Pair each variant with those of the methods that take it."""
    pairs = [(v, m) for v in VARIANTS for m in methods if v.ordered or m not in TABLES]
    return pytest.mark.parametrize(("variant", "method"), pairs, ids=str)
