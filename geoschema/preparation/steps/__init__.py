"""A module for each field of `Preparation`, with `apply(variable, preparation) -> Variable`.

A module with `ON_ALL_ROWS = True` sees every row of its variable, NaN included. The others see
only the rows that are used, once those have been chosen.
"""
