"""Phone contexts, the questions asked of them, and HTS label files."""
