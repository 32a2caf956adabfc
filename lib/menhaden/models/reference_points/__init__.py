"""What a stock can bear: per-recruit analysis, spawners and recruits, and control rules."""
