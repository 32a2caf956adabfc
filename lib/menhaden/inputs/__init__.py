"""Reading and checking data files and parameters."""
