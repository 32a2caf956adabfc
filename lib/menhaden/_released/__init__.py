"""What earlier releases gave out, served from today's library."""
