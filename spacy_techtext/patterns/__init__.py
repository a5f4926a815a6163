"""What pattern rules do: concepts, actions, events and frames."""
