import pytest
from hypothesis import given, settings

import lawlermoore as lm
import oracle
from cases import small_cases


@pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
@settings(max_examples=300)
@given(case=small_cases())
def test_auto_matches_brute_force(objective, case):
    result = lm.solve(case.instance(), objective)
    oracle.check(case, objective, result, oracle.optimum(case, objective))
    assert result.status == "optimal"
