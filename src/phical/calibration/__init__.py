"""From groups of tested-over-predicted ratios to factors and their uncertainty. Nothing here knows a member."""
