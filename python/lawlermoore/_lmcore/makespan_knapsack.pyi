class Knapsack: ...  # for other kernels only
