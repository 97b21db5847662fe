"""gstlearn's Model. Lengths here are its scales, since its ranges use rounded factors."""

from __future__ import annotations

import math
from typing import Any

import gstlearn
import numpy as np

from geoschema.errors import ConversionError, warn
from geoschema.formats.shared.capability import Capability
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Vocabulary,
    along_axes,
    at,
    bessel_length,
    contributes,
    gslib_rotation,
    imported,
)
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Samples

_VOCABULARY = Vocabulary(
    Counterpart("SPHERICAL", "spherical"),
    Counterpart("EXPONENTIAL", "exponential", 1 / 3),
    Counterpart("GAUSSIAN", "gaussian", 3**-0.5),
    Counterpart("CUBIC", "cubic"),
    Counterpart("MATERN", "matern", bessel_length),
    Counterpart("CAUCHY", "generalisedcauchy", per_parameter=0.5),
    Counterpart("SINCARD", "sinehole", 1 / math.pi),
    Counterpart("BESSELJ", "sinehole", 1 / math.pi, only_at=0.5),
    Counterpart("LINEAR", "linear"),
    Counterpart("POWER", "linear", only_at=1.0),
    Counterpart("POWER", "power"),
    Counterpart("STABLE", "exponential", 1 / 3, only_at=1.0),
    Counterpart("STABLE", "gaussian", 3**-0.5, only_at=2.0),
)


def capability(dimensions: int, samples: Samples | None) -> Capability:
    return Capability("gstlearn", _VOCABULARY.shapes, limits={"power": (0, 1.99)}, matrices=True)


def export(model: VariogramModel, dimensions: int, samples: Samples | None) -> Any:
    result = gstlearn.Model.create(gstlearn.CovContext(len(np.atleast_2d(model.sill)), dimensions))
    if not model.is_bounded:
        # gstlearn subtracts an unbounded γ from its value across the field. Left unset, the field
        # becomes 1e30 when a further structure is added, and that γ is rounded away to 0.
        result.setField(min(min(part.ellipsoid.ranges) for part in model.structures))
    if np.any(model.nugget):
        result.addCovFromParam(gstlearn.ECov.NUGGET, sills=np.atleast_2d(model.nugget))
    for foreign in map(_VOCABULARY.theirs, model.structures):
        azimuth, dip, rake = gslib_rotation(foreign.ellipsoid)
        result.addCovFromParam(
            getattr(gstlearn.ECov, foreign.code),
            sills=np.atleast_2d(foreign.contribution),
            param=foreign.parameter or 1.0,
            ranges=list(foreign.ellipsoid.ranges[:dimensions]),
            angles=[90 - azimuth, -dip, rake][:dimensions],
            flagRange=False,
        )
    return result


def holds_model(obj: object) -> bool:
    return isinstance(obj, gstlearn.Model)


def _check_plain(obj: Any) -> None:
    if obj.getNCov() == 0:
        return
    if obj.getNDim() > 3 or obj.getCovAniso(0).getSpaceType().getKey() != "RN":
        raise ConversionError(
            "only gstlearn models in flat space of up to three dimensions convert"
        )
    if obj.isNoStat() or obj.getCovMode().getKey() != "NONE":
        raise ConversionError(
            "geoschema has no non-stationary, tapered, convolved or anamorphosed models"
        )
    if obj.hasDrift() or np.any(obj.getMeans()):
        warn("a variogram model has no place for gstlearn's drift or mean; left out")


def model_from(obj: Any) -> VariogramModel:
    _check_plain(obj)
    variables = range(obj.getNVar())
    nugget, structures = np.zeros(()), []
    for index in range(obj.getNCov()):
        part, place = obj.getCovAniso(index), f"gstlearn structure {index + 1}"
        code = part.getType().getKey()
        sill = np.squeeze([[obj.getSill(index, i, j) for j in variables] for i in variables])
        if code == "NUGGET":
            nugget = nugget + sill
        elif contributes(place, sill):
            with at(place):
                axes = np.transpose(part.getAnisoRotMat().toTL())
                ellipsoid = along_axes(list(part.getScales()), axes)
                structures.append(_VOCABULARY.ours(code, sill, ellipsoid, part.getParam()))
    return imported("the gstlearn model", structures, nugget)
