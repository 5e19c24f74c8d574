"""The paper's methods, and those that join the groups' exact bounds."""
