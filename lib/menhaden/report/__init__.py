"""What notebooks show, and how they become pages."""
