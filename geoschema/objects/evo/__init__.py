"""What all Evo objects share: their common fields, units, attributes and tables."""
