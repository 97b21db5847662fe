"""All that the page shows of one domain and variable."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoschema.plotting.surface_cells import is_surface
from geoschema.reporting import provenance
from geoschema.reporting.evidence import Evidence
from geoschema.reporting.figures.curves import AXIS_SHARES, CurvePanel, curve_panels
from geoschema.reporting.figures.ellipsoids import View, ellipsoid_views
from geoschema.reporting.figures.maps import Map, stored_map
from geoschema.reporting.model_tables import (
    Control,
    ModelTable,
    controls,
    document_to_adjust,
    intervals,
    model_tables,
)
from geoschema.reporting.subjects import Subject
from geoschema.reporting.verdict import Verdict, VerdictPoint, verdict_of

_MOST_SURFACES = 3


@dataclass(frozen=True)
class Chapter:
    subject: Subject
    evidence: Evidence
    verdict: Verdict
    tables: list[ModelTable]
    intervals: list[tuple[str, str]]
    views: list[View]
    panels: list[CurvePanel]
    cut: bool
    maps: list[Map]
    controls: dict[str, list[Control]]
    provenance: list[tuple[str, provenance.Facts]]

    @classmethod
    def of(cls, subject: Subject, evidence: Evidence, angles: str) -> Chapter:
        model, points = subject.model, list(evidence.points)
        panels, cut = curve_panels(subject)
        surfaces = list(filter(is_surface, subject.variograms))
        if len(surfaces) > _MOST_SURFACES:
            points.append(
                VerdictPoint("Note", f"Only the first {_MOST_SURFACES} surfaces are shown.")
            )
        origins = [provenance.of_input(each) for each in subject.inputs]
        return cls(
            subject=subject,
            evidence=evidence,
            verdict=verdict_of(subject, panels, points, evidence.checks),
            tables=model_tables(subject, angles) if model else [],
            intervals=intervals(model) if model else [],
            views=ellipsoid_views(model, subject.dimensions) if model else [],
            panels=panels,
            cut=cut,
            maps=evidence.maps + [stored_map(obj, model) for obj in surfaces[:_MOST_SURFACES]],
            controls=controls(model, subject.unit) if model and not model.evo_obstacle else {},
            provenance=origins + evidence.provenance,
        )

    @property
    def for_script(self) -> dict[str, Any]:
        model, origin = self.subject.model, self.subject.inputs[0]
        assert model is not None
        stem = Path(origin.name).stem if origin.path else origin.name
        stem = re.sub(r"[^\w.-]+", "-", stem).strip("-.")[:80].removesuffix("-adjusted")
        digest = f", SHA-256 {origin.sha256}" if origin.sha256 else ""
        return {
            "model": document_to_adjust(model, origin.name + digest),
            "file": f"{stem or 'model'}-adjusted.json",
            "steps": [float(f"{step:.6g}") for step in AXIS_SHARES],
            "panels": [panel.for_script for panel in self.panels],
            "views": [view.outlines.for_script for view in self.views],
            "maps": [each.outlines.for_script for each in self.maps],
            "bar": self.views[0].bar,
        }
