"""Mel-cepstral distortion, the adaptation protocol and its reports."""
