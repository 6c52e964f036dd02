"""The first schedule on machines that differ."""

from random import Random

import numpy as np

from lawlermoore._problem.data import Fleet
from lawlermoore._specialised.fleets.dealer import Dealer


def test_each_job_sees_all_of_its_few_machines_however_many_there_are():
    rng, count, machines = Random(1), 50_000, 20_000
    lists = [sorted(rng.sample(range(machines), rng.randint(1, 5))) for _ in range(30)]
    permits = np.zeros((len(lists), machines), bool)
    for group, allowed in enumerate(lists):
        permits[group, allowed] = True
    p, paces = rng.choices(range(1, 50), k=count), rng.choices([1, 2, 3], k=machines)
    groups, times = rng.choices(range(len(lists)), k=count), [0] * machines
    columns = (np.array(x, np.int64) for x in (times, paces, [count] * machines, groups))
    fleet = Fleet(*columns, permits)
    dealt = Dealer(fleet, np.array(p, np.int64)).deal_all(
        np.arange(count), fleet.starts, fleet.caps
    )
    for duration, group, machine in zip(p, groups, dealt.tolist(), strict=True):
        assert machine == min(lists[group], key=lambda i: times[i] + paces[i] * duration)
        times[machine] += paces[machine] * duration
