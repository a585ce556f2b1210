"""From a voice and recordings to that speaker's voice."""
