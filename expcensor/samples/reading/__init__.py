"""Reading users' tables, cells and formulas."""
