"""From a print shop's workbook of orders to next week's plan, as a workbook and a chart.

    pip install "lawlermoore[xlsx,pandas,plot]"
    python examples/pipeline.py [WORKBOOK] [--out FOLDER]

The sheet "Orders" says how long each order takes, when its material arrives, when it is due, what
a working hour of delay costs and which presses can print it. The sheet "Presses" has the machines.
"""

import argparse
from pathlib import Path

import pandas as pd

import lawlermoore as lm

WEEK_BEGINS = "2027-03-08 08:00"
SHIFTS = "Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-13:00"


def read_orders(workbook: Path) -> lm.Instance:
    """The other columns are found by their headers, and "Duration (h)" gives the unit."""
    presses = [
        lm.Machine(row["Press"], speed=row["Speed"], available_from=row["Free from"])
        for row in pd.read_excel(workbook, "Presses", engine="openpyxl").to_dict("records")
    ]
    return lm.read(
        workbook,
        presses,
        sheet="Orders",
        weights="Penalty per hour",
        release_dates="Material arrives",
        allowed="Presses",
        start=WEEK_BEGINS,
        working_hours=SHIFTS,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workbook", nargs="?", default=Path(__file__).with_name("orders.xlsx"))
    parser.add_argument("--out", type=Path, default=Path(), help="for plan.xlsx and plan.png")
    arguments = parser.parse_args()

    try:
        orders = read_orders(Path(arguments.workbook))
    except (lm.InputError, OSError) as error:  # the message names the row and the column
        raise SystemExit(str(error)) from None
    result = lm.solve(orders, "weighted_tardiness", time_limit=30)

    plan = result.schedule.to_frame("pandas").sort_values(["machine", "start"])
    arguments.out.mkdir(parents=True, exist_ok=True)
    plan.to_excel(arguments.out / "plan.xlsx", sheet_name="Plan", index=False)
    lm.plot_gantt(result.schedule).figure.savefig(arguments.out / "plan.png", dpi=150)

    print(f"Penalties: {result.objective:.2f}; no plan costs less than {result.lower_bound:.2f}.")
    for order in plan[plan["tardy"]].itertuples():
        print(f"Late: {order.job}, ready on {order.ends_at:%A at %H:%M}")


if __name__ == "__main__":
    main()
