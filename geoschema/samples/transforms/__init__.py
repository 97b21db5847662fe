"""What a column of values can be turned into before it is paired."""

from geoschema.samples.transforms.values import code_indicator, cutoff_indicator, transformed

__all__ = ["code_indicator", "cutoff_indicator", "transformed"]
