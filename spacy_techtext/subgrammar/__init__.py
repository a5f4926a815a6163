"""The component that runs the grammars of citations and quantities, and marks unknown words."""
