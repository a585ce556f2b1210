"""The functions that `hmmtts` offers, and the steps that they share with the command line."""
