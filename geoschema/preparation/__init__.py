"""From `Samples` to the numbers that are paired or kriged, afresh or as an object records."""
