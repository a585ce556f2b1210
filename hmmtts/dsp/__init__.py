"""Audio files and the signal processing that several layers share."""
