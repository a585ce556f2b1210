"""Vocal tract length normalisation (Saheer, Dines and Garner, 2012: "the VTLN paper")."""
