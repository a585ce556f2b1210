"""The model and its file formats."""
