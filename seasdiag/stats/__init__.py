"""Pure numerics: arrays in time order in, frozen results out. A test that does not exist raises ``Untestable``."""

import importlib
import sys

from seasdiag.stats.base import HypothesisTest
from seasdiag.stats.calendar_effects import Regressors, calendar_regressors
from seasdiag.stats.calibrated.seasonality import (
    CalibratedTest,
    calibrated_seasonality,
    noise_model_check,
    pattern_change,
)
from seasdiag.stats.calibrated.threshold import f_threshold
from seasdiag.stats.companions import combined_test, friedman, kruskal_wallis, m7, moving_f, qs, stable_f
from seasdiag.stats.designs.ar_groups import GroupMeans, group_means
from seasdiag.stats.designs.block_designs import JointFit, fit_block_designs, same_pattern
from seasdiag.stats.designs.circularity import box_epsilon, box_m, epsilons, mauchly, two_stage_circularity
from seasdiag.stats.designs.repeated_measures import repeated_measures_anova
from seasdiag.stats.modified_f.f_tests import ModifiedF, annual_shift, stable_seasonality
from seasdiag.stats.modified_f.filtered import stable_seasonality_pvalue
from seasdiag.stats.modified_f.seasonal_ma import SeasonalMA, SeasonalMAFit, fit_seasonal_ma
from seasdiag.stats.periodic_ar.dynamics import variance_homogeneity
from seasdiag.stats.periodic_ar.model import PeriodicAR, fit_periodic_ar

__all__ = [
    "CalibratedTest",
    "GroupMeans",
    "HypothesisTest",
    "JointFit",
    "ModifiedF",
    "PeriodicAR",
    "Regressors",
    "SeasonalMA",
    "SeasonalMAFit",
    "annual_shift",
    "box_epsilon",
    "box_m",
    "calendar_regressors",
    "calibrated_seasonality",
    "combined_test",
    "epsilons",
    "f_threshold",
    "fit_block_designs",
    "fit_periodic_ar",
    "fit_seasonal_ma",
    "friedman",
    "group_means",
    "kruskal_wallis",
    "m7",
    "mauchly",
    "moving_f",
    "noise_model_check",
    "pattern_change",
    "qs",
    "repeated_measures_anova",
    "same_pattern",
    "stable_f",
    "stable_seasonality",
    "stable_seasonality_pvalue",
    "two_stage_circularity",
    "variance_homogeneity",
]

# These modules were released directly under ``stats``, and still import from there.
for _path in (
    "calibrated.threshold",
    "designs.ar_groups",
    "designs.block_designs",
    "designs.circularity",
    "designs.repeated_measures",
    "modified_f.ma_errors",
    "modified_f.seasonal_ma",
    "periodic_ar.dynamics",
):
    _name = _path.partition(".")[2].replace("dynamics", "periodic_dynamics")
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = importlib.import_module(f"{__name__}.{_path}")
