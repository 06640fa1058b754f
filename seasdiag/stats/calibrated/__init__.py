"""The calibrated test of no seasonality. Equation numbers refer to docs/methods/calibrated-test.md."""

from seasdiag.stats.calibrated.seasonality import (
    CalibratedTest,
    calibrated_seasonality,
    noise_model_check,
    pattern_change,
)

__all__ = ["CalibratedTest", "calibrated_seasonality", "noise_model_check", "pattern_change"]
