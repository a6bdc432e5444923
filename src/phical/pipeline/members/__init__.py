"""The types of member that a study can name. Any other is described by the study's formulas alone."""

from phical.pipeline.members.beam import BEAM
from phical.pipeline.members.flange import FLANGE
from phical.pipeline.members.member import Member

MEMBERS = {"beam": BEAM, "flange": FLANGE, None: Member()}
