"""From users' tables to a validated life test."""
