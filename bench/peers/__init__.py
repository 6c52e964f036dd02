"""The solvers that compare.py runs. Each module has `solve(case, deadline, workers)`."""
