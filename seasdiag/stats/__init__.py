"""Pure numerics: arrays in time order in, frozen results out. A test that does not exist raises ``Untestable``."""

from seasdiag.stats.ar_groups import GroupMeans, group_means
from seasdiag.stats.base import HypothesisTest
from seasdiag.stats.block_designs import JointFit, fit_block_designs, same_pattern
from seasdiag.stats.calibrated import CalibratedTest, calibrated_seasonality, noise_model_check, pattern_change
from seasdiag.stats.circularity import box_epsilon, box_m, epsilons, mauchly, two_stage_circularity
from seasdiag.stats.companions import combined_test, friedman, kruskal_wallis, m7, moving_f, qs, stable_f
from seasdiag.stats.modified_f import ModifiedF, annual_shift, stable_seasonality
from seasdiag.stats.periodic_ar import PeriodicAR, fit_periodic_ar
from seasdiag.stats.periodic_dynamics import variance_homogeneity
from seasdiag.stats.repeated_measures import repeated_measures_anova
from seasdiag.stats.seasonal_ma import SeasonalMA, SeasonalMAFit, fit_seasonal_ma
from seasdiag.stats.threshold import f_threshold

__all__ = [
    "CalibratedTest",
    "GroupMeans",
    "HypothesisTest",
    "JointFit",
    "ModifiedF",
    "PeriodicAR",
    "SeasonalMA",
    "SeasonalMAFit",
    "annual_shift",
    "box_epsilon",
    "box_m",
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
    "two_stage_circularity",
    "variance_homogeneity",
]
