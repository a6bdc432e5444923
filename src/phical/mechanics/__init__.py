"""Sections, buckling, design curves, trusses and plates. Knows no statistics."""
