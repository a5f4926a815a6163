"""The techtext command."""
