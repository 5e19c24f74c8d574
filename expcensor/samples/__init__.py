"""From what users pass to validated samples and options: every input check."""
