"""Test results in, defensible resistance factors out."""

__version__ = "0.1.0"
