"""The commands that give times, warps or scores."""
