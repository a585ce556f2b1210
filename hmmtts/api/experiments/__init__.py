"""Jobs on a corpus that give times, warps or scores."""
