"""What the studio shows, and voice banking."""
