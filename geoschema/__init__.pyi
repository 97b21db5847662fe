# The public names. `__init__.py` reads this list, and so do type checkers.
from .comparison.differences import diff as diff
from .errors import (
    ConversionError as ConversionError,
    FitError as FitError,
    GeoschemaError as GeoschemaError,
    GeoschemaWarning as GeoschemaWarning,
    InputError as InputError,
    InvalidObjectError as InvalidObjectError,
    MissingExtraError as MissingExtraError,
    OptionError as OptionError,
    OutputError as OutputError,
)
from .estimation import (
    Direction as Direction,
    Downhole as Downhole,
    Lags as Lags,
    Omnidirectional as Omnidirectional,
    Plane as Plane,
    Surface as Surface,
    estimate as estimate,
    estimate_all as estimate_all,
    merge as merge,
)
from .fitting import fit as fit
from .formats.libraries import from_tool as from_tool, to_tool as to_tool
from .formats.reading import read as read
from .formats.writing import write as write
from .geometry.distances import Distance as Distance
from .geometry.ellipsoid import Ellipsoid as Ellipsoid
from .objects.experimental.curve import DirectionCurve as DirectionCurve
from .objects.experimental.variogram import ExperimentalVariogram as ExperimentalVariogram
from .objects.model.structure import Structure as Structure
from .objects.model.variogram import VariogramModel as VariogramModel
from .plotting import plot as plot
from .samples import Samples as Samples, read_samples as read_samples
from .validation.findings import Finding as Finding
from .validation.report import Report as Report
from .validator import validate as validate
