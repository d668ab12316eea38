"""The published leaderboard: one page, a Markdown summary and CSV files."""
