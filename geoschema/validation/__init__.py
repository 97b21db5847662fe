"""Rules that yield findings. Each rule is declared beside its check."""

from geoschema.validation.findings import Finding
from geoschema.validation.report import Report
from geoschema.validation.run import validate

__all__ = ["Finding", "Report", "validate"]
