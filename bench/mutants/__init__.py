"""The parts of bench/guards.py, and its lists. A list has these lines:

tests: PATH...                        the tests nearest to the area
file: PATH                            for the entries below, from python/lawlermoore/ or the root
    if «a < b → a <= b»:              an expression and its mutant, in enough text to be unique
        harmless: REASON              why the entry above changes no result
        untested: REASON              or why it may, and yet no test shows that
"""
