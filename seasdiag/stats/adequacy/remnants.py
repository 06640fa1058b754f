"""The former names of :mod:`residual_effects`, until their users have switched."""

from seasdiag.stats.adequacy.residual_effects import ResidualEffect as Remnant
from seasdiag.stats.adequacy.residual_effects import ResidualPattern as SeasonalRemnant
from seasdiag.stats.adequacy.residual_effects import calendar_tests
from seasdiag.stats.adequacy.residual_effects import residual_calendar_effect as calendar_remnant
from seasdiag.stats.adequacy.residual_effects import residual_pattern as seasonal_remnant

__all__ = ["Remnant", "SeasonalRemnant", "calendar_remnant", "calendar_tests", "seasonal_remnant"]
