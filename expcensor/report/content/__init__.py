"""What a report says: its facts, notes, hypotheses, letters and rows."""
