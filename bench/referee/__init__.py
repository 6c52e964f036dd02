"""Checks exactness by collecting opinions on one instance, which must all agree.

To cover a new objective, add it to tests/oracle.py: it then gets every opinion that needs no
knowledge of it. To cover a side condition, give the oracle's Case a field with a default, and
set it in a new entry of `families.FAMILIES`. `program` and `equivalents` abstain from what they
do not know.
"""
