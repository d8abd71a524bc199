"""What an excitation does: its pattern, metrics and warnings."""
