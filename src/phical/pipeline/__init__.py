"""The `calibration` study: specimens or group summaries in, resistance factors out."""

from phical.pipeline.pipeline import calibrate, check, run
from phical.pipeline.spec import Spec

__all__ = ["Spec", "calibrate", "check", "run"]
