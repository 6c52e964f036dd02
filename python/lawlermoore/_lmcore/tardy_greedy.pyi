from lawlermoore._types import Assignment, Ints

def deal(durations: Ints, due_dates: Ints, shares: Ints, machines: int) -> Assignment: ...
def moore_hodgson(
    durations: Ints, weights: Ints, due_dates: Ints, assignment: Assignment, machines: int
) -> None: ...
def exchange(
    durations: Ints,
    weights: Ints,
    due_dates: Ints,
    assignment: Assignment,
    machines: int,
    visits: int,
) -> None: ...
