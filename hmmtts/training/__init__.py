"""From a manifest to a voice: flat start, re-estimation, clustering and the work folder."""
