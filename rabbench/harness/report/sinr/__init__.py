"""The SINR board in words and as files, for the terminal and the site to share."""
