"""What is stored on a Doc, the value types, and the extensions that expose them."""
