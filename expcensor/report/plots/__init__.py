"""Figures. These modules load matplotlib."""
