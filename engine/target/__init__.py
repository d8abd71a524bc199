"""What the pattern should be: shapes, null sectors and masks. Angles are degrees from the array axis."""
