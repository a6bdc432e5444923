"""The kinds of study beside the calibration: a package each, in three parts.

`spec` holds its keys, `analysis` turns them into typed results, and `report` turns those into tables, figures and sentences.
"""

from phical import released as released
from phical.studyfile import check_study, load_study, run_study

__all__ = ["check_study", "load_study", "run_study"]
