"""The workbench: a local page on a workspace. It calculates nothing, and study files are its only state."""

from phical.app.server import serve

__all__ = ["serve"]
