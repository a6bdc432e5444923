"""The `calibration` study: specimens or group summaries in, resistance factors out."""

from phical.studies.calibration.pipeline import calibrate, check, run
from phical.studies.calibration.spec import Spec

__all__ = ["Spec", "calibrate", "check", "run"]
