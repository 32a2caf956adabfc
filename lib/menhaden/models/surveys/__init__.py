"""From survey tows to indices of abundance, alone and combined."""
