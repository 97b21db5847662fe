"""`report`: a chapter for each domain and variable, through the templates, into one file."""

from __future__ import annotations

import base64
import functools
import hashlib
import math
import os
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, Unpack

from jinja2 import Environment, PackageLoader, StrictUndefined

from geoschema import __version__
from geoschema.errors import OptionError, printable, warn
from geoschema.formats.reading import read
from geoschema.geometry.conventions import convention
from geoschema.objects.model.summary import scores_text
from geoschema.plotting.surface_cells import is_surface
from geoschema.preparation.replay import SampleSource, SourceKeywords
from geoschema.reporting import provenance
from geoschema.reporting.evidence import Evidence, gather_evidence
from geoschema.reporting.figures.charts import COLORS, figure
from geoschema.reporting.figures.curves import AXIS_SHARES, CurvePanel, curve_panels
from geoschema.reporting.figures.ellipsoids import View, ellipsoid_views
from geoschema.reporting.figures.maps import Map, stored_map
from geoschema.reporting.inputs import read_inputs
from geoschema.reporting.model_tables import (
    Control,
    ModelTable,
    controls,
    document_to_adjust,
    intervals,
    model_tables,
)
from geoschema.reporting.provenance import options_text
from geoschema.reporting.subjects import Subject, subjects_of
from geoschema.reporting.verdict import Verdict, VerdictPoint, verdict_of
from geoschema.storage import as_path, named
from geoschema.storage.atomic import PathLike, refuse_overwrite, write_bytes
from geoschema.text import flag_of, flattened

_MOST_SURFACES = 3
_SUFFIXES = (".html", ".htm")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True)
class Chapter:
    """All that the page shows of one domain and variable."""

    subject: Subject
    evidence: Evidence
    verdict: Verdict
    tables: list[ModelTable]
    intervals: list[tuple[str, str]]
    views: list[View]
    panels: list[CurvePanel]
    cut: bool
    scores: str | None
    score_panels: list[CurvePanel]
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
            scores=scores_text(model) if model else None,
            score_panels=curve_panels(evidence.scores)[0] if evidence.scores else [],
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


def _shown(value: Any) -> Any:
    """Escaping keeps text from being markup. This keeps it from reordering its neighbours."""
    return _CONTROLS.sub(lambda x: printable(x[0]), value) if type(value) is str else value


def _percent(share: float | None) -> str:
    return f"{share:.1%}" if share is not None and math.isfinite(share) else "n/a"


@functools.cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("geoschema.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        figure=figure, percent=_percent, degrees=lambda angle: figure(round(angle, 1))
    )
    # The downloaded model keeps the order of its fields.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _script() -> str:
    folder = files("geoschema.reporting") / "templates"
    return "".join((folder / name).read_text("ascii") for name in ("model.js", "adjust.js"))


def _title(subjects: list[Subject]) -> str:
    if len(subjects) == 1:
        return subjects[0].title
    names = list(dict.fromkeys(s.topic.variable or s.title for s in subjects))
    names = [name for name in names if " × " not in name] or names
    first = ", ".join(names[:4])
    return f"{first} and {len(names) - 4} more" if len(names) > 4 else first


def check_report_path(path: PathLike) -> None:
    """Refuse, before any work, a name that no browser would open."""
    if as_path(path := named(path)).suffix.lower() not in _SUFFIXES:
        raise OptionError(f"{path}: end a report's name in .html; a browser prints it to PDF")


def report(
    *targets: Any,
    output: PathLike | None = None,
    source: Any = None,
    title: str | None = None,
    angles: str | None = None,
    blobs: PathLike | None = None,
    **reading: Unpack[SourceKeywords],
) -> str:
    """Make one self-contained HTML page about models and experimental variograms.

    Each model is shown with the variograms of its variable and domain whose samples were prepared
    as its own were. An object that breaks a rule gets only its verdict.

    Parameters
    ----------
    *targets : variogram, dict or path
        Objects, documents, files, zips or folders, singly or in lists.
    output : path, optional
        An .html file to write the page to.
    source : Samples, path or table, optional
        The samples, which add their pictures, variogram maps and a cross-validation.
    title : str, optional
        By default the names of the variables.
    angles : str, optional
        The convention in which the page first shows rotations.
    blobs : path, optional
        A folder in which to look for blobs first.
    **reading
        How to read and prepare `source`, in place of what the objects record, as in `validate`.

    Returns
    -------
    str
        The page.

    Examples
    --------
    >>> import geoschema
    >>> model = geoschema.VariogramModel.create("spherical", range=80, attribute="cu")
    >>> "<h1>cu</h1>" in geoschema.report(model)
    True
    """
    flat = flattened([read(x) if isinstance(x, dict) and "schema" in x else x for x in targets])
    paths = [os.fspath(named(x)) for x in flat if isinstance(x, str | os.PathLike)]
    for path in paths:
        if path.lower().endswith(_SUFFIXES):
            raise OptionError(f"{path} is no variogram; name the page to write with output")
    if source is None and reading:
        raise OptionError(f"{flag_of(next(iter(reading)))} applies only with --source")
    if output is not None:
        check_report_path(output)
        others = [x for x in (source, *reading.values()) if isinstance(x, str | os.PathLike)]
        refuse_overwrite([output], [*paths, *others])
    first_shown = convention(angles).name

    subjects = subjects_of(read_inputs(flat, blobs))
    samples = None if source is None else SampleSource(source, reading, blobs)
    evidence = gather_evidence(subjects, samples)
    chapters = [Chapter.of(*each, first_shown) for each in zip(subjects, evidence, strict=True)]
    for chapter in chapters:
        if chapter.verdict.level == "invalid":
            warn(f"{chapter.subject.title}: {chapter.verdict.headline}; the report says why")

    script = _script()
    page = (
        _environment()
        .get_template("page.html")
        .render(
            title=title or _title(subjects),
            chapters=chapters,
            angles=first_shown,
            colors=COLORS,
            version=__version__,
            options=options_text({"source": source, "angles": angles, **reading}),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
    # In ASCII, it reads the same whichever encoding a mail program claims for it.
    data = page.encode("ascii", "xmlcharrefreplace")
    if output is not None:
        write_bytes(output, data)
    return data.decode()
