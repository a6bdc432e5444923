"""The main job: specimens or group summaries in, resistance factors out. `stages.py` lists the stages in order."""

from phical.pipeline.spec import Spec
from phical.pipeline.stages import calibrate, check, run

__all__ = ["Spec", "calibrate", "check", "run"]
