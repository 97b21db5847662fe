"""Estimate, fit, validate and convert variograms. What `__all__` lists is the public API."""

import lazy_loader as _lazy

__version__ = "0.2.0"

# Names load on first use, so that each command pays only for the libraries that it needs.
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
