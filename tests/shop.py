"""A small print shop with every condition that a handed-out plan shows."""

import lawlermoore as lm

AWKWARD = "</script><img src=x onerror=alert(1)>", "=1+1", "\"'&amp;<!--"


def shop_result():
    """By hand: cards 08:00-10:00, menus 10:30-14:30 with a pause, and book 14:30-16:30."""
    machines = [lm.Machine("old", family="white", downtime=[(3, 4)]), lm.Machine("new")]
    instance = lm.Instance(
        {"cards": 2, "menus": 3, "book": 2},
        machines,
        families=["white", "black", "white"],
        setup_times=0.5,
        due_dates=[9, 5, 1],
        deadlines={"cards": 2},
        predecessors={"book": ["menus"]},
        allowed=["old", "old", "new"],
        start="2027-03-01 08:00",
        unit="h",
    )
    return lm.solve(instance, "weighted_tardiness")


def awkward_result():
    """Markup or a formula in each name, product, machine, header and cell."""
    machines = [lm.Machine(text) for text in AWKWARD]
    instance = lm.Instance(
        [1, 2, 3], machines, names=AWKWARD, families=AWKWARD[::-1], due_dates=0, allowed=[0, 1, 2]
    )
    instance._own_columns = {text: [text] * 3 for text in AWKWARD}
    instance._notes = tuple((text, text) for text in AWKWARD)
    return lm.solve(instance, "weighted_tardiness")
