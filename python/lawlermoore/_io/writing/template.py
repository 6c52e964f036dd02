"""A small paint works, as a workbook for planners to overwrite with their own."""

from datetime import datetime, timedelta
from typing import IO, Any

from lawlermoore._io.writing.xlsx import Sheet, write_workbook


def write_template(file: IO[bytes], start: datetime) -> None:
    """`start` is a Monday at 06:00."""

    def at(day: int, hour: int) -> datetime:
        return start.replace(hour=hour) + timedelta(day)

    tables: dict[str, list[list[Any]]] = {
        "Orders": [
            ["Order", "Customer", "Product", "Quantity", "Due", "Priority", "After", "Status"],
            ["P-101", "Alder Homes", "White", 2400, at(0, 12), "High", None, "open"],
            ["P-102", "Birch Marine", "Navy", 1500, at(0, 14), "Normal", None, "open"],
            ["P-103", "Cedar Schools", "Yellow", 1200, at(0, 12), "Normal", None, "open"],
            ["P-104", "Alder Homes", "Red", 900, at(1, 10), "Low", "P-101", "open"],
            ["P-105", "Elm Stores", "White", 1800, at(1, 12), "Normal", None, "open"],
            ["P-106", "Birch Marine", "Red", 1350, at(0, 14), "Urgent", None, "open"],
            ["P-107", "Elm Stores", "Navy", 1000, at(1, 14), "Low", None, "open"],
            ["P-108", "Cedar Schools", "Yellow", 1600, at(1, 14), "Normal", None, "open"],
            ["P-100", "Elm Stores", "White", 600, at(0, 6), "Normal", None, "done"],
        ],
        "Machines": [
            ["Machine", "Available from", "Working hours", "Mounted"],
            ["Filler 1", start, "Mon-Fri 06:00-22:00", "Navy"],
            ["Filler 2", start, "Mon-Fri 06:00-14:00", "White"],
        ],
        "Rates (units per hour)": [
            ["Product", "Filler 1", "Filler 2"],
            ["White", 600, 800],
            ["Yellow", 400, 600],
            ["Red", 450, 300],
            ["Navy", 500, None],
        ],
        "Changeovers (minutes)": [
            ["From / To", "White", "Yellow", "Red", "Navy"],
            ["White", 0, 10, 15, 15],
            ["Yellow", 40, 0, 15, 20],
            ["Red", 75, 50, 0, 20],
            ["Navy", "No", 70, 45, 0],
        ],
        "Downtime": [
            ["Machine", "From", "To", "Reason"],
            ["Filler 2", at(1, 6), at(1, 8), "Service"],
        ],
    }
    sheets = {
        title: Sheet.of(dict(zip(headers, zip(*rows, strict=True), strict=True)))
        for title, (headers, *rows) in tables.items()
    }
    write_workbook(sheets, file)
