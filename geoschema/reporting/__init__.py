"""The report: one HTML page to read, adjust and sign."""

from geoschema.reporting.page import check_report_path, report

__all__ = ["check_report_path", "report"]
