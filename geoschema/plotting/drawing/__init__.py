"""Figures made with matplotlib. The rest of `plotting` needs none, and also serves the report."""
