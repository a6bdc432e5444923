"""One module per kind of study: a validated spec in, a Result out."""

from phical.studies.loading import check_study, load_study, run_study

__all__ = ["check_study", "load_study", "run_study"]
