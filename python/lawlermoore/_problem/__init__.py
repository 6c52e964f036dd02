"""The problem data, its features, the objectives and the evaluator."""
