"""Models of several variables, which other programs give as a model for each pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoschema.errors import InputError, InvalidObjectError, note, suggest, warn
from geoschema.formats.shared.foreign_structures import imported
from geoschema.formats.shared.import_options import is_checking
from geoschema.geometry.axes import Floats
from geoschema.objects.model.structure import Structure, stored
from geoschema.objects.model.variogram import VariogramModel
from geoschema.validation.paths import failed
from geoschema.validation.rules.models import NOT_PERMISSIBLE

_MOST_VARIABLES = 100


@dataclass(frozen=True)
class CoregionalTerm:
    """One of a file's models. A cross term may be negative, so contributions stand apart."""

    place: str
    name: str
    nugget: float
    structures: Sequence[tuple[float, Structure]]
    variables: tuple[int, ...] = ()
    """Its two variables, counted from 1, if it is part of a coregionalisation."""

    @property
    def is_model(self) -> bool:
        amounts = [self.nugget, *(amount for amount, _ in self.structures)]
        return len(set(self.variables)) < 2 or (min(amounts) >= 0 and max(amounts) > 0)


def models_of(terms: Sequence[CoregionalTerm], name: str, *, matrix: bool) -> list[VariogramModel]:
    """A model for each term that is one, or with `matrix` one model for all."""
    joint = [term for term in terms if term.variables]
    if matrix:
        if not joint:
            raise InputError(f"{terms[0].place}: --matrix needs the models of a cokriging job")
        return [_whole(joint, name)]
    models = []
    for term in terms:
        if term.is_model:
            structures = [structure for _, structure in term.structures]
            models.append(imported(term.place, structures, term.nugget, name=term.name))
        else:
            note(
                f"{term.place}: the cross term {term.name!r:.60} is negative or zero, which no "
                "model of one variable can be, so it is left out; "
                f"{suggest('--matrix', 'convert')} reads the whole model"
            )
    if not models:
        raise InputError(f"{terms[0].place}: a negative cross term is no model by itself")
    if len(joint) > 1 and not _absent(joint):
        try:
            _whole(joint, name)
        except InputError as error:
            fault = f"{error}; so these models do not make a valid coregionalisation"
            if is_checking():
                raise InvalidObjectError(
                    fault, failed(NOT_PERMISSIBLE, fault).findings.found
                ) from None
            warn(fault)
    return models


def _absent(terms: Sequence[CoregionalTerm]) -> list[tuple[int, int]]:
    given = {tuple(sorted(term.variables)) for term in terms}
    size = min(max(map(max, given)), _MOST_VARIABLES)
    pairs = [(i, j) for i in range(1, size + 1) for j in range(i, size + 1)]
    return [(i, j) for i, j in set(pairs) ^ given]


def _whole(terms: Sequence[CoregionalTerm], name: str) -> VariogramModel:
    if absent := _absent(terms):
        raise InputError(
            f"{terms[0].place}: expected one model for each pair of variables, counted from 1; "
            f"check that of {min(absent)}"
        )
    size = max(max(term.variables) for term in terms)
    shapes: list[Structure] = []
    for _, structure in (part for term in terms for part in term.structures):
        if not any(_same_curve(structure, other) for other in shapes):
            shapes.append(structure)
    matrices = np.full((1 + len(shapes), size, size), np.nan)
    for term in terms:
        amounts = [sum(a for a, own in term.structures if _same_curve(own, s)) for s in shapes]
        i, j = (number - 1 for number in term.variables)
        earlier: Floats = matrices[:, i, j]
        if not np.isnan(earlier[0]) and earlier.tolist() != [term.nugget, *amounts]:
            raise InputError(f"{term.place}: these variables have had another model already")
        matrices[:, i, j] = matrices[:, j, i] = [term.nugget, *amounts]
    nugget, *rest = matrices if size > 1 else matrices.ravel()
    # Unchecked, so that terms which are not permissible become a finding.
    pairs = zip(shapes, rest, strict=True)
    parts = [shape._changed({"contribution": stored(b)}) for shape, b in pairs]
    return imported(terms[0].place, parts, nugget, name=name)


def _same_curve(one: Structure, other: Structure) -> bool:
    alike = (one.shape, one.parameters) == (other.shape, other.parameters)
    return alike and one.ellipsoid.matches(other.ellipsoid)
