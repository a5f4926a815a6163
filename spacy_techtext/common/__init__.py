"""What every layer needs: errors, encodings and data files."""
