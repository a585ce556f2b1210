"""From parameters to samples, and the controls that shape them."""
