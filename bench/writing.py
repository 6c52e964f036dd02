"""Times the page and the workbook of a plant, and of one with ten times the orders."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import lawlermoore as lm
from lawlermoore._io.writing.formats import WRITERS
from reading import report


def plant(orders: int, machines: int) -> lm.Instance:
    """It has 20 products, a third of its machines stop at night, and many orders are late."""
    rng = np.random.default_rng(1)
    minutes = rng.integers(30, 200, orders)
    instance = lm.Instance(
        minutes,
        [
            lm.Machine(f"Press {k + 1}", working_hours=None if k % 3 else "Mon-Fri 06:00-22:00")
            for k in range(machines)
        ],
        names=[f"A{order}" for order in range(orders)],
        families=[f"P{product}" for product in rng.integers(0, 20, orders)],
        setup_times=20,
        due_dates=rng.integers(0, minutes.sum() // machines, orders),
        start="2027-03-01 06:00",
        unit="min",
    )
    customers = [f"Customer {k}" for k in rng.integers(1, 99, orders)]
    instance._own_columns = {"Customer": customers, "Quantity": (10 * minutes).tolist()}
    return instance


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=2000)
    parser.add_argument("--machines", type=int, default=40)
    parser.add_argument("--keep", type=Path, help="keep the files in this folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for orders in arguments.orders, 10 * arguments.orders:
            result = lm.solve(plant(orders, arguments.machines), "weighted_tardiness", time_limit=0)
            for suffix in ".html", ".xlsx":
                with Path(arguments.keep or scratch, f"plan-{orders}{suffix}").open("wb") as file:
                    report(f"{orders:,} orders, {suffix}", partial(WRITERS[suffix], result, file))


if __name__ == "__main__":
    main()
