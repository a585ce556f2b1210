"""From contexts to parameter trajectories, and on to streamed speech."""
