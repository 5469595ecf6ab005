"""Running notebooks, and writing what they make."""
