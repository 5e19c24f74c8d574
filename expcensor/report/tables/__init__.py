"""Summaries as text, HTML, LaTeX and CSV. These modules load statsmodels."""
