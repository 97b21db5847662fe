"""What an estimate is asked for, checked before any sample is looked at."""

from geoschema.estimation.options.recipe import PREPARATION, RECORDED, Recipe

__all__ = ["PREPARATION", "RECORDED", "Recipe"]
