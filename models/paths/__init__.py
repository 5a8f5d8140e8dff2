"""Priced paths through time, on which `ssdp`, `subsets`, `lp`, `mip` and `cpsat` rest.

A schedule is a path that uses each job once. Let a path use each job any number of times, and pay it a price
for each use. The cheapest path, plus all the prices, is then a lower bound.
"""
